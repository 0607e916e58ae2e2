package message

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestTheEnglishIsThatOfSprintf(t *testing.T) {
	for template, args := range map[string][]any{
		"":                        nil,
		"100%% of %q, %+.2f%%":    {`a "b"`, 1.005},
		"%.*f is %5d; %v":         {3, 0.5, 7, io.EOF},
		"%[2]s before %[1]s":      {"a", "b"},
		"%s and %q, %s":           {New("%d%%", 1), Phrase("5%"), ""},
		"a long one: %s, then %d": {strings.Repeat("%s", 900), 2},
	} {
		if got, want := New(template, args...).String(), fmt.Sprintf(template, args...); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestValuesStayApartFromTheTemplate(t *testing.T) {
	err := Errorf("it ended: %w", io.EOF)
	template, values := New("%s: %v", "S.A. %s", err).Parts()
	name, _ := values[0].Parts()
	cause, _ := values[1].Parts()
	if template != "%s: %v" || name != "" || values[0].String() != "S.A. %s" || cause != "it ended: %v" || !errors.Is(err, io.EOF) {
		t.Errorf("got %q with %q", template, values)
	}
}

func TestJoinSkipsWhatIsEmpty(t *testing.T) {
	a := New("a")
	if Join(" ") != (Text{}) || Join(" ", Text{}, a) != a || Join(" % ", a, Text{}, a).String() != "a % a" {
		t.Error("an empty text left a separator")
	}
}

func TestATextSurvivesGobAndJSON(t *testing.T) {
	type record struct{ Text, Empty Text }
	sent := record{Text: New("%s: %s", "\xff"+strings.Repeat("x", 200), New("row %d", 3))}
	var wire bytes.Buffer
	var byGob, byJSON record
	err := errors.Join(gob.NewEncoder(&wire).Encode(sent), gob.NewDecoder(&wire).Decode(&byGob),
		json.NewEncoder(&wire).Encode(sent), json.NewDecoder(&wire).Decode(&byJSON))
	if err != nil || byGob != sent || byJSON != sent {
		t.Errorf("got %q and %q: %v", byGob, byJSON, err)
	}
}

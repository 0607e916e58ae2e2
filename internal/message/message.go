// Package message keeps a message's English template apart from its values, so that a writer can look the template
// up in another language and put the values in afterwards. A value may be a user's text, and is never translated.
package message

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// Text is a message. It is comparable, and the zero value is empty.
type Text struct {
	// packed has the English, the template, and each value's own packed form, all with their lengths in front.
	// Verbatim text has only the English.
	packed string
}

// Carrier is a value that says itself with a message, as some errors do.
type Carrier interface{ Said() Text }

// New formats as [fmt.Sprintf] does. Under %s or %v, an argument that is a Text or a [Carrier] stays translatable.
// The template must be the program's own words: a user's text goes in as an argument.
func New(template string, args ...any) Text {
	var englishRoom, valuesRoom [256]byte
	english, values, unused := englishRoom[:0], valuesRoom[:0], args
	for rest := template; rest != ""; {
		var words, verb string
		words, verb, rest = CutVerb(rest)
		if english = append(english, words...); verb == "" {
			continue
		}
		taken := 1 + strings.Count(verb, "*")
		if taken > len(unused) || strings.Contains(verb, "[") {
			return Verbatim(fmt.Sprintf(template, args...))
		}
		value := format(verb, unused[:taken])
		english, values, unused = append(english, value.String()...), appendField(values, value.packed), unused[taken:]
	}
	if len(english) == 0 {
		return Text{}
	}
	var room [768]byte
	return Text{string(append(appendField(appendField(room[:0], english), template), values...))}
}

func format(verb string, args []any) Text {
	if verb == "%s" || verb == "%v" {
		switch arg := args[0].(type) {
		case Text:
			return arg
		case Carrier:
			return arg.Said()
		case string:
			return Verbatim(arg)
		case error:
			return Verbatim(arg.Error())
		}
	}
	return Verbatim(fmt.Sprintf(verb, args...))
}

// Verbatim is text that stays as it is in every language, such as a name or a person's own words.
func Verbatim(text string) Text {
	if text == "" {
		return Text{}
	}
	var room [128]byte
	return Text{string(appendField(room[:0], text))}
}

// Phrase is a message with no values, for the program's own words when they are in a variable.
func Phrase(words string) Text {
	if words == "" {
		return Text{}
	}
	return Text{string(appendField(appendField(nil, words), strings.ReplaceAll(words, "%", "%%")))}
}

// Join puts a separator between the texts that are not empty.
func Join(separator string, texts ...Text) Text {
	var args []any
	for _, t := range texts {
		if !t.IsZero() {
			args = append(args, t)
		}
	}
	if len(args) == 1 {
		return args[0].(Text)
	}
	return New(strings.Join(slices.Repeat([]string{"%s"}, len(args)), strings.ReplaceAll(separator, "%", "%%")), args...)
}

// Of is an error's message, which is verbatim unless the error is a [Carrier].
func Of(err error) Text { return New("%v", err) }

// Errorf is [fmt.Errorf] for an error that may be shown in a report. It is a [Carrier].
func Errorf(template string, args ...any) error {
	return &failure{fmt.Errorf(template, args...), New(strings.ReplaceAll(template, "%w", "%v"), args...)}
}

type failure struct {
	error
	text Text
}

func (f *failure) Said() Text    { return f.text }
func (f *failure) Unwrap() error { return f.error }

// IsZero reports whether the text is empty.
func (t Text) IsZero() bool { return t.packed == "" }

// String is the English. It does not allocate.
func (t Text) String() string {
	english, _ := cutField(t.packed)
	return english
}

// Parts returns the template, which is empty for verbatim text, and the value of each of its verbs.
func (t Text) Parts() (template string, values []Text) {
	_, rest := cutField(t.packed)
	for template, rest = cutField(rest); rest != ""; {
		var value Text
		value.packed, rest = cutField(rest)
		values = append(values, value)
	}
	return template, values
}

// CutVerb cuts a template around its first verb, such as %.2f. It stops at %% too, and gives that as words with no verb.
func CutVerb(template string) (words, verb, rest string) {
	words, rest, _ = strings.Cut(template, "%")
	if rest = strings.TrimLeft(rest, "+-# .*[]0123456789"); rest == "" {
		return template, "", ""
	}
	if rest[0] == '%' {
		return template[:len(words)+1], "", rest[1:]
	}
	return words, template[len(words) : len(template)-len(rest)+1], rest[1:]
}

// Packed is the text as one string, for a record on disk. [Unpack] reads it back.
func (t Text) Packed() string { return t.packed }

// Unpack reads what [Text.Packed] wrote. What is cut short reads as empty.
func Unpack(packed string) Text { return Text{packed} }

// MarshalBinary lets gob carry the text.
func (t Text) MarshalBinary() ([]byte, error) { return []byte(t.packed), nil }

// UnmarshalBinary reads what MarshalBinary wrote.
func (t *Text) UnmarshalBinary(data []byte) error {
	t.packed = string(data)
	return nil
}

// MarshalText lets JSON carry the text between machines. It is not for people to read.
func (t Text) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, []byte(t.packed)), nil
}

// UnmarshalText reads what MarshalText wrote.
func (t *Text) UnmarshalText(data []byte) error {
	packed, err := base64.StdEncoding.AppendDecode(nil, data)
	t.packed = string(packed)
	return err
}

func appendField[T string | []byte](packed []byte, field T) []byte {
	return append(binary.AppendUvarint(packed, uint64(len(field))), field...)
}

func cutField(packed string) (field, rest string) {
	size, n := binary.Uvarint([]byte(packed[:min(len(packed), binary.MaxVarintLen64)]))
	if n <= 0 || size > uint64(len(packed)-n) {
		return "", ""
	}
	return packed[n : n+int(size)], packed[n+int(size):]
}

package readers

import (
	"io"
	"strings"
	"testing"
)

func TestAStreamsLinesAreBounded(t *testing.T) {
	long := strings.Repeat("x", longestStreamLine+1)
	_, err := io.ReadAll(Bounded(strings.NewReader("id\n" + long)))
	wantFailure(t, err, "limit of 1 MiB")
	for _, sound := range []string{"PAR1" + long, strings.Repeat(long[:1000]+"\r", 9000)} {
		got, err := io.ReadAll(Bounded(strings.NewReader(sound)))
		if noError(t, err); string(got) != sound {
			t.Error("the stream changed")
		}
	}
}

package memory

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"testing"
)

func TestFitsStatesReadBackWhateverTheirNames(t *testing.T) {
	m := NewMarket(46083)
	m.Fits[`A,"state":1}}`], m.Fits["IPC"] = json.RawMessage(`{"state":{"k":"AAAA"}}`), json.RawMessage(`{"spot":1.5}`)
	var file bytes.Buffer
	if err := errors.Join(m.writeLines(&file), m.writeFits(&file)); err != nil {
		t.Fatal(err)
	}
	got, err := readLines(bytes.NewReader(file.Bytes()), "whole")
	if err != nil || !maps.EqualFunc(got.Fits, m.Fits, func(a, b json.RawMessage) bool { return bytes.Equal(a, b) }) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := readLines(bytes.NewReader(file.Bytes()[:file.Len()-4]), "cut"); err == nil {
		t.Error("a file that was cut short was read")
	}
}

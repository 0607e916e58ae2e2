package models

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"strike", "style", "vol", "workers", "date-order"}
	for word, want := range map[string]string{
		"strke": "strike", "STYLE": "style", "vlo": "vol", "wrokers": "workers", "date_order": "date-order", "colour": "", "": "",
	} {
		if got := Nearest(word, names); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

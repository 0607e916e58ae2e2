package config

import (
	"math"
	"strings"
	"testing"
)

func TestControlSettingsAreChecked(t *testing.T) {
	if sound := defaultControls(); sound.validate() != nil {
		t.Fatal(sound.validate())
	}
	for want, spoil := range map[string]func(*Controls){
		`off: "pairity" is not a control; use one of parity`: func(c *Controls) { c.Off = []string{"vanished", "pairity"} },
		"sample: -1":                func(c *Controls) { c.Sample = -1 },
		"tolerances.move_share: -1": func(c *Controls) { c.Tolerances.MoveShare = -1 },
		"tolerances.parity: NaN":    func(c *Controls) { c.Tolerances.Parity = math.NaN() },
		"limits.exceptions: -1":     func(c *Controls) { c.Limits.Exceptions = new(-1) },
		"limits.rejected: -1":       func(c *Controls) { c.Limits.Rejected = new(-1) },
		"write 5% as 0.05":          func(c *Controls) { c.Limits.RejectedShare = new(5.0) },
		`by_control: "" is not`:     func(c *Controls) { c.Limits.ByControl = []ControlLimit{{Max: 1}} },
		"the max of parity, -1":     func(c *Controls) { c.Limits.ByControl = []ControlLimit{{"parity", -1}} },
	} {
		c := defaultControls()
		spoil(&c)
		if err := c.validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

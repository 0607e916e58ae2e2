package config

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
)

// Controls holds the tolerances and limits of the nightly checks.
type Controls struct {
	// Off names the controls that are not run.
	Off []string `json:"off"`
	// Sample is how many series are valued again by an independent method.
	Sample     int         `json:"sample"`
	Tolerances Tolerances  `json:"tolerances"`
	Inputs     InputLimits `json:"inputs"`
	Require    Required    `json:"require"`
	Limits     Limits      `json:"limits"`
	// Hold publishes a day without its doubtful series, until a person corrects or releases them.
	Hold bool `json:"hold,omitempty"`
	// SecondPerson demands that a release or an override names who made it, and another person who approved it.
	SecondPerson bool `json:"second_person,omitempty"`
}

// InputLimits are the largest changes of an input, from one business day to the next, that raise no doubt.
type InputLimits struct {
	// Spot limits the move of a spot's logarithm. The limit is SpotDeviations times its usual daily move if that is larger.
	Spot           float64 `json:"spot"`
	SpotDeviations float64 `json:"spot_deviations"`
	// Vol is the factor by which a volatility may rise or fall.
	Vol float64 `json:"vol"`
	// Rate limits the change of a rate or a yield, and Correlation that of a correlation. Both are differences, not ratios.
	Rate        float64 `json:"rate"`
	Correlation float64 `json:"correlation"`
	// Forward limits a forward's move relative to its spot, and Dividend a dividend's change as a share of the spot.
	Forward  float64 `json:"forward"`
	Dividend float64 `json:"dividend"`
	// Close is how far two prices of one day may be apart, as a share of either.
	Close float64 `json:"close"`
	// Frozen is the number of days in a row without a change that raises a doubt.
	Frozen int `json:"frozen"`
	// Nights is for how many published days a change stays doubtful before it counts as the new normal.
	Nights int `json:"nights"`
}

// Required names the series files, by patterns, and the market tables without which a day is withheld.
type Required struct {
	Files  []string `json:"files"`
	Tables []string `json:"tables"`
}

// Tolerances are shares of the spot, unless their comment says otherwise.
type Tolerances struct {
	Parity       float64 `json:"parity"`
	Monotonicity float64 `json:"monotonicity"`
	Convexity    float64 `json:"convexity"`
	Move         float64 `json:"move"`
	// MoveShare widens the tolerance Move by this share of the change that the Greeks explain.
	MoveShare float64 `json:"move_share"`
	Quote     float64 `json:"quote"`
	// QuoteShare widens the tolerance Quote by this share of the market price.
	QuoteShare    float64 `json:"quote_share"`
	SecondOpinion float64 `json:"second_opinion"`
	// MethodError multiplies the known error of a tree, grid or simulation, which is allowed wherever two prices are compared.
	MethodError float64 `json:"method_error"`
}

// Limits are the most that a day may have and still be published. Nil is no limit.
type Limits struct {
	Exceptions *int           `json:"exceptions"`
	ByControl  []ControlLimit `json:"by_control"`
	Rejected   *int           `json:"rejected"`
	// Doubtful counts the series whose price rests on a doubtful input.
	Doubtful *int `json:"doubtful"`
	// RejectedShare is a fraction of the rows read.
	RejectedShare *float64 `json:"rejected_share"`
}

// ControlLimit is the most exceptions that one control may raise.
type ControlLimit struct {
	Control string `json:"control"`
	Max     int    `json:"max"`
}

// ControlNames lists the controls, in the order of exceptions.csv.
func ControlNames() []string {
	return []string{
		"parity", "monotonicity", "convexity", "unexplained-move", "unchanged-spot", "vanished", "market-quote", "second-opinion",
		"input-move", "input-source", "frozen-input", "contradiction", "changed-terms", "lost-file", "override",
	}
}

// maxSample bounds memory, since the sampled series are held whole until the end of a run.
const maxSample = 100_000

func defaultControls() Controls {
	return Controls{Sample: 20, Tolerances: Tolerances{
		Parity: 1e-4, Monotonicity: 1e-5, Convexity: 1e-5, Move: 1e-3, MoveShare: 0.1,
		Quote: 1e-3, QuoteShare: 0.05, SecondOpinion: 1e-4, MethodError: 1,
	}, Inputs: InputLimits{
		Spot: 0.25, SpotDeviations: 8, Vol: 2, Rate: 0.02, Correlation: 0.5, Forward: 0.05, Dividend: 0.05, Close: 0.02, Frozen: 3, Nights: 10,
	}}
}

func (c *Controls) validate() error {
	for _, name := range c.Off {
		if err := checkControlName("controls.off", name); err != nil {
			return err
		}
	}
	if c.Sample < 0 || c.Sample > maxSample {
		return fmt.Errorf("controls.sample: %d is not a number of series from 0 to %d", c.Sample, maxSample)
	}
	return cmp.Or(c.Tolerances.validate(), c.Inputs.validate(), c.Require.validate(), c.Limits.validate())
}

func (l *InputLimits) validate() error {
	for _, limit := range []struct {
		key          string
		value, above float64
	}{
		{"spot", l.Spot, 0}, {"spot_deviations", l.SpotDeviations, 0}, {"vol", l.Vol, 1}, {"rate", l.Rate, 0}, {"correlation", l.Correlation, 0},
		{"forward", l.Forward, 0}, {"dividend", l.Dividend, 0}, {"close", l.Close, 0}, {"frozen", float64(l.Frozen), 0}, {"nights", float64(l.Nights), 0},
	} {
		if !(limit.value > limit.above) || math.IsInf(limit.value, 0) {
			return fmt.Errorf("controls.inputs.%s: %g is not a number above %g; to skip a control, name it in controls.off", limit.key, limit.value, limit.above)
		}
	}
	if l.Frozen > maxFrozen {
		return fmt.Errorf("controls.inputs.frozen: %d is above the limit of %d days; to skip the control, name frozen-input in controls.off", l.Frozen, maxFrozen)
	}
	return nil
}

// maxFrozen is below the number of days whose inputs are remembered, so that the earlier days can show that an input used to move.
const maxFrozen = 20

func (r *Required) validate() error {
	for _, pattern := range r.Files {
		if _, err := path.Match(pattern, ""); err != nil || pattern == "" || strings.Contains(pattern, "/") {
			return fmt.Errorf("controls.require.files: %q is not a file's name or a pattern for one; write one such as otc*.csv, with no folder", pattern)
		}
	}
	return nil
}

func (t *Tolerances) validate() error {
	for _, tolerance := range []struct {
		key   string
		value float64
	}{
		{"parity", t.Parity}, {"monotonicity", t.Monotonicity}, {"convexity", t.Convexity}, {"move", t.Move},
		{"move_share", t.MoveShare}, {"quote", t.Quote}, {"quote_share", t.QuoteShare}, {"second_opinion", t.SecondOpinion},
		{"method_error", t.MethodError},
	} {
		if !(tolerance.value >= 0) || math.IsInf(tolerance.value, 0) {
			return fmt.Errorf("controls.tolerances.%s: %g is not a number from 0 up; to skip a control, name it in controls.off", tolerance.key, tolerance.value)
		}
	}
	return nil
}

func (l *Limits) validate() error {
	const fix = "give the most that may be published, or leave it out for no limit"
	switch {
	case l.Exceptions != nil && *l.Exceptions < 0:
		return fmt.Errorf("controls.limits.exceptions: %d is below 0; %s", *l.Exceptions, fix)
	case l.Rejected != nil && *l.Rejected < 0:
		return fmt.Errorf("controls.limits.rejected: %d is below 0; %s", *l.Rejected, fix)
	case l.Doubtful != nil && *l.Doubtful < 0:
		return fmt.Errorf("controls.limits.doubtful: %d is below 0; %s", *l.Doubtful, fix)
	case l.RejectedShare != nil && !(*l.RejectedShare >= 0 && *l.RejectedShare <= 1):
		return fmt.Errorf("controls.limits.rejected_share: %g is not a fraction from 0 to 1; write 5%% as 0.05", *l.RejectedShare)
	}
	for _, limit := range l.ByControl {
		if err := checkControlName("controls.limits.by_control", limit.Control); err != nil {
			return err
		}
		if limit.Max < 0 {
			return fmt.Errorf("controls.limits.by_control: the max of %s, %d, is below 0; %s", limit.Control, limit.Max, fix)
		}
	}
	return nil
}

func checkControlName(key, name string) error {
	if !slices.Contains(ControlNames(), name) {
		return fmt.Errorf("%s: %q is not a control; use one of %s", key, name, strings.Join(ControlNames(), ", "))
	}
	return nil
}

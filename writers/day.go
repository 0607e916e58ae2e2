package writers

import "github.com/valuador/valuador/models"

// Day is what report.html shows. Its lists are samples of bounded length; its counts are whole.
type Day struct {
	Date     models.Date
	Revision int
	Reason   string
	Program  string
	Inputs   []string
	// Withheld lists the limits that were passed. If it is not empty, the day was not published.
	Withheld []string

	Read, Valued, Warnings, Rejected, Filtered, Overridden, Corrections int

	ByModel, ByCode, ByControl []Count

	Exceptions []Exception
	Rejections []Rejection
	// Previous is the day that Moves are measured from, or zero.
	Previous models.Date
	Moves    []Move
	Smiles   []Smile
	Curves   []Line
}

// Count is how often a model, code or control occurred.
type Count struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
}

// Exception is one row of exceptions.csv.
type Exception struct {
	Control, ID, Underlying string
	// Value is what was found, and Expected what the control would have accepted within Tolerance.
	Value, Expected, Tolerance float64
	Message                    string
}

// Rejection is one row of rejected.csv.
type Rejection struct {
	ID, File string
	Row      int
	Code     models.Code
	Message  string
}

// Move is a price's change since the previous business day. Explained is
// the part of the change that the Greeks account for, or NaN without them.
type Move struct {
	ID, Underlying      string
	Old, New, Explained float64
}

// Smile is one underlying's volatility against strike: a Line for each expiry.
type Smile struct {
	Underlying string
	Spot       float64
	Expiries   []Line
}

// Line is a named series of points. For a curve, X is days and Y a simple annual rate.
type Line struct {
	Name string
	X, Y []float64
}

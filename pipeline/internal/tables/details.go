package tables

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/valuador/valuador/models/market"
)

// detailsName is the file of a published folder that has what the tables cannot hold of each fit: a line of JSON for each underlying.
const detailsName = "fits.jsonl"

// fitDetails is one such line. It is a stored format.
type fitDetails struct {
	Underlying string              `json:"underlying"`
	GivenSpot  float64             `json:"given_spot"`
	Last       market.ImpliedCarry `json:"last_carry"`
	Noise      market.Noise        `json:"noise"`
	Expiries   []expiryDetails     `json:"expiries"`
}

type expiryDetails struct {
	market.FittedExpiry
	Years float64 `json:"years"`
}

// WriteDetails writes the file [detailsName], unless the market has no fit.
func WriteDetails(m *market.Snapshot, create Create) error {
	var all []fitDetails
	for _, u := range m.Underlyings() {
		if f := u.Fit; f != nil && f.Smooth != nil {
			d := fitDetails{Underlying: u.Name, GivenSpot: f.GivenSpot, Last: f.Last, Noise: f.Noise}
			for i, e := range f.Expiries {
				d.Expiries = append(d.Expiries, expiryDetails{e, f.Smooth.Slices[i].Years})
			}
			all = append(all, d)
		}
	}
	if all == nil {
		return nil
	}
	return create(detailsName, func(w io.Writer) (err error) {
		lines := json.NewEncoder(w)
		for _, d := range all {
			err = cmp.Or(err, lines.Encode(d))
		}
		return err
	})
}

// readDetails is by underlying. A folder of format 2 has none.
func readDetails(path string) (map[string]*fitDetails, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	all := map[string]*fitDetails{}
	for lines := json.NewDecoder(bytes.NewReader(data)); err == nil && lines.More(); {
		d := new(fitDetails)
		err = lines.Decode(d)
		all[d.Underlying] = d
	}
	return all, err
}

// addTo completes a fit that has its tables.
func (d *fitDetails) addTo(f *market.Fit) {
	f.GivenSpot, f.Last, f.Noise, f.Expiries = d.GivenSpot, d.Last, d.Noise, nil
	var years []float64
	for _, e := range d.Expiries {
		f.Expiries, years = append(f.Expiries, e.FittedExpiry), append(years, e.Years)
	}
	f.SmoothAgain(years)
}

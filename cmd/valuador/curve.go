package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/readers"
	"github.com/valuador/valuador/writers"
)

type curveFlags struct {
	method, quotes, name, out string
	plot                      plotFile
}

func (a *app) curveCommand() *cobra.Command {
	var f curveFlags
	cmd := &cobra.Command{
		Use:   "curve QUOTES",
		Short: "Build a curves table from F-TIIE swaps or zero rates",
		Long: `Reads a table of days or tenor and rate, or Valmer's list of curve quotes. Bootstraps
par swaps (28-day periods, act/360) or fits Nelson-Siegel-Svensson, prints a curves
table for --market, and reports each quote's error on stderr.`,
		Example: `  valuador curve ftiie_swaps.csv --plot curve.svg
  valuador curve ftiie_swaps.csv --method nss --out curves.csv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.method, _ = cmd.Flags().GetString("method")
			f.quotes, _ = cmd.Flags().GetString("quotes")
			if err := f.check(); err != nil {
				return err
			}
			return a.runCurve(cmd, args[0], f)
		},
	}
	flags := cmd.Flags()
	choiceFlag(cmd, flags, "method", "put every swap at par (default), or fit a smooth curve", "bootstrap", "nss")
	choiceFlag(cmd, flags, "quotes", "what nss takes the rates for (default by their headers)", "swaps", "zeros")
	flags.StringVar(&f.name, "name", "MXN", "`NAME` of the curve")
	flags.StringVar(&f.out, "out", "", "write the table to a CSV `FILE`, or to curves.csv in a folder")
	flags.Var(&f.plot, "plot", "draw the curve in a `FILE` ending in .svg or .png")
	flags.String("date", "", "the quotes' date, `YYYY-MM-DD`, to be written in the table")
	flags.StringSlice("percent", nil, "rate, if its numbers are percentages")
	flags.String("sheet", "", "`NAME` of the sheet to read")
	addTextFlags(cmd)
	return cmd
}

func (f *curveFlags) check() error {
	f.method = cmp.Or(f.method, "bootstrap")
	switch {
	case f.method != "bootstrap" && f.method != "nss":
		return config.Errorf("--method: %q is not bootstrap or nss", f.method)
	case f.quotes != "" && f.quotes != "swaps" && f.quotes != "zeros":
		return config.Errorf("--quotes: %q is not swaps or zeros", f.quotes)
	case f.quotes == "zeros" && f.method == "bootstrap":
		return config.Errorf("zero rates need no bootstrap: use them as the curves table, or pass --method nss")
	case f.name == "":
		return config.Errorf("--name: it is empty; name the curve after its currency, such as MXN")
	}
	return nil
}

func (a *app) runCurve(cmd *cobra.Command, file string, f curveFlags) error {
	s, env, err := a.load(cmd, nil)
	if err != nil {
		return err
	}
	// The settings file's date, sheet and percentages are its series'; only flags speak of these quotes.
	o := &readers.Options{Date: models.DateOf(s.Local(env.Now)), DateOrder: s.DateOrder, Decimal: s.Decimal, Encoding: s.Encoding}
	o.Sheet, _ = cmd.Flags().GetString("sheet")
	o.Percent, _ = cmd.Flags().GetStringSlice("percent")
	var date models.Date
	if cmd.Flags().Changed("date") {
		date, o.Date = s.Date, s.Date
	}
	if err := o.Validate(); err != nil {
		return config.Errorf("%w", err)
	}
	q, err := readers.ReadQuotes(readers.Input{Path: file, Name: file}, f.name, o)
	if err != nil {
		return err
	}
	for _, note := range q.Notes {
		a.log.Info(note)
	}
	if date != 0 && q.Date != 0 && q.Date != date && !s.AllowStale {
		return fmt.Errorf("%s: the quotes are stale: they are dated %s, not %s. Use that day's quotes, or leave out --date", file, q.Date, date)
	}
	fit := curveFit{quotes: q, swaps: f.method == "bootstrap" || f.quotes == "swaps" || f.quotes == "" && q.Swaps}
	if err := fit.build(f.method, f.name); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	a.log.Info(fit.report())
	if err := f.plot.draw(fit.chart()); err != nil {
		return err
	}
	return writeCurve(cmd.OutOrStdout(), f.out, fit.curve, cmp.Or(q.Date, date))
}

// curveFit is a curve and the quotes that it was built from.
type curveFit struct {
	quotes *readers.Quotes
	// swaps says that the quotes are par rates, not zero rates.
	swaps      bool
	curve      *market.Curve
	parameters string
}

func (c *curveFit) build(method, name string) (err error) {
	c.curve = &c.quotes.Curve
	if c.swaps {
		if c.curve, err = market.Bootstrap(c.quotes.Days, c.quotes.Rates); err != nil {
			return err
		}
	}
	if method == "nss" {
		fit, err := market.FitSvensson(c.curve)
		if err != nil {
			return err
		}
		c.curve = fit.Curve(everyPeriod(c.quotes.Days))
		c.parameters = fmt.Sprintf("\nNelson-Siegel-Svensson, in continuous rates: beta %.6f, tau %.4f years", fit.Beta, fit.Tau)
	}
	c.curve.Name = name
	return nil
}

// everyPeriod is the quoted terms and each 28 days between, so that the table's straight lines follow the fit.
func everyPeriod(quoted []float64) []float64 {
	days := append([]float64{1}, quoted...)
	for d := 28.0; d < slices.Max(quoted); d += 28 {
		days = append(days, d)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// implied is the quote that the curve gives for a term.
func (c *curveFit) implied(days float64) float64 {
	if c.swaps {
		return c.curve.ParRate(days)
	}
	return c.curve.Rate(days)
}

func (c *curveFit) kind() string {
	if c.swaps {
		return "par rate"
	}
	return "zero rate"
}

func (c *curveFit) report() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%6s %12s %12s %12s\n", "days", c.kind()+" %", "from curve %", "error bp")
	worst, squares := 0.0, 0.0
	for i, days := range c.quotes.Days {
		quote, implied := c.quotes.Rates[i], c.implied(days)
		miss := 1e4 * (implied - quote)
		worst, squares = max(worst, math.Abs(miss)), squares+miss*miss
		fmt.Fprintf(&b, "%6g %12.6f %12.6f %12.6f\n", days, 100*quote, 100*implied, math.Round(miss*1e6)/1e6+0) // adding 0 clears a negative zero
	}
	n := len(c.quotes.Days)
	fmt.Fprintf(&b, "%d quotes: worst error %.3g bp, root mean square %.3g bp%s", n, worst, math.Sqrt(squares/float64(n)), c.parameters)
	return b.String()
}

func (c *curveFit) chart() *writers.Chart {
	line := func(name string, terms []float64, rate func(days float64) float64) writers.Line {
		l := writers.Line{Name: name}
		for _, days := range terms {
			l.X, l.Y = append(l.X, days/360), append(l.Y, 100*rate(days))
		}
		return l
	}
	terms := everyPeriod(c.quotes.Days)
	return &writers.Chart{
		Title: c.curve.Name + " curve", XLabel: "Years", YLabel: "Rate, % act/360",
		Lines: []writers.Line{
			line(c.kind(), terms, c.implied),
			line("continuous zero rate", terms, func(days float64) float64 { return -math.Log(c.curve.Discount(days)) * 360 / days }),
		},
		Points: []writers.Line{line(c.kind(), c.quotes.Days, c.quotes.Rate)},
	}
}

// writeCurve writes a curves table at full precision, to path or else to stdout.
func writeCurve(stdout io.Writer, path string, c *market.Curve, date models.Date) error {
	header, dated := []string{"curve", "days", "rate"}, []string{}
	if date != 0 {
		header, dated = append(header, "date"), append(dated, date.String())
	}
	var table writers.Record
	table.Text(header...).End()
	for i, days := range c.Days {
		table.Text(c.Name).Number(-1, days, c.Rates[i]).Text(dated...).End()
	}
	if path == "" {
		_, err := stdout.Write(table.Bytes)
		return err
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() || err != nil && filepath.Ext(path) == "" {
		path = filepath.Join(path, "curves.csv")
	} else if err != nil && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return config.Errorf("--out: the table is CSV, and %q does not end in .csv", path)
	}
	if err := cmp.Or(checkReplaceable(path, c.Name), os.MkdirAll(filepath.Dir(path), 0o777)); err != nil {
		return err
	}
	return os.WriteFile(path, table.Bytes, 0o666)
}

// checkReplaceable refuses a file that holds anything but an older table of the same curve.
func checkReplaceable(path, name string) error {
	if info, err := os.Stat(path); err != nil || info.Size() == 0 {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any other trouble
	}
	old, _, err := readers.ReadMarket([]readers.Input{{Path: path, Name: path}}, &readers.Options{}, "curves=*")
	if err != nil || len(old.Curves) != 1 || old.Curves[market.Key(name)] == nil {
		return fmt.Errorf("%s holds more than the curve %s, which would be lost. Write another file, such as curves_2.csv", path, name)
	}
	return nil
}

package pipeline

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/calendar"
	"github.com/valuador/valuador/models/market"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

func orPanic[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// march is a day of March 2026. The 16th is a holiday, and the 20th is when that month's series expire.
func march(day int) models.Date { return models.NewDate(2026, 3, day) }

var mexico = new(calendar.Calendar)

// desk is a vendor whose sources drop files each night.
type desk struct {
	*testing.T
	dir      string
	settings *config.Settings
	// closes are the true prices, as traded.
	closes map[string]map[models.Date]float64
}

func newDesk(t *testing.T) *desk {
	d := &desk{T: t, dir: t.TempDir(), settings: (*config.Settings)(nil).WithDefaults(), closes: map[string]map[models.Date]float64{}}
	s := d.settings
	s.Inputs, s.Market, s.Out = []string{filepath.Join(d.dir, "{yyyymmdd}", "series")}, filepath.Join(d.dir, "{yyyymmdd}", "market"), filepath.Join(d.dir, "out")
	s.Settle, s.Controls.Sample = 0, 0
	random := rand.New(rand.NewPCG(14, 14))
	for i, name := range []string{"IPC", "WALMEX", "AMXB", "USD", "GOLD", "OWN", "LONE"} {
		price := []float64{68000, 58, 17, 17.5, 3000, 100, 40}[i]
		d.closes[name] = map[models.Date]float64{}
		for day := march(-28); day < march(45); day++ {
			if mexico.IsBusinessDay(day) {
				price *= math.Exp(0.004 * random.NormFloat64())
				d.closes[name][day] = math.Round(price*1e4) / 1e4
			}
		}
	}
	return d
}

// scale multiplies an underlying's true prices from a day on.
func (d *desk) scale(name string, from models.Date, factor float64) {
	for day, price := range d.closes[name] {
		if day >= from {
			d.closes[name][day] = math.Round(price*factor*1e4) / 1e4
		}
	}
}

// drop is a night's files, by their paths within its folder.
type drop map[string]string

// sound is what the sources send on a day when nothing is wrong. None of it bears a date.
func (d *desk) sound(day models.Date) drop {
	both := func(name string) string {
		return fmt.Sprint(d.closes[name][day], ",", d.closes[name][mexico.Previous(day)])
	}
	history, surface := "date,IPC,WALMEX\n", ""
	for _, past := range slices.Sorted(maps.Keys(d.closes["IPC"])) {
		if past <= day {
			history += fmt.Sprintf("%s,%v,%v\n", past, d.closes["IPC"][past], d.closes["WALMEX"][past])
		}
	}
	for _, expiry := range []string{"2026-06-19", "2026-09-18", "2026-12-18"} {
		for i, strike := range []int{60000, 68000, 76000} {
			surface += fmt.Sprintf("IPC,%s,%d,%.4f\n", expiry, strike, 0.19-0.01*float64(i)+1e-4*float64(day-march(1)))
		}
	}
	gold := d.closes["GOLD"][day]
	return drop{
		"market/spots.csv": fmt.Sprintf("underlying,spot,previous_spot,yield,curve,foreign_curve\nIPC,%s,0.031,,\nWALMEX,%s,,,\nAMXB,%s,,,\nUSD,%s,,,USD\nGOLD,%s,,USD,\n",
			both("IPC"), both("WALMEX"), both("AMXB"), both("USD"), both("GOLD")),
		"market/curves.csv":       "curve,days,rate\nMXN,28,0.07\nMXN,182,0.0705\nMXN,364,0.071\nUSD,28,0.04\nUSD,364,0.039\n",
		"market/vols.csv":         "underlying,expiry,strike,vol\n" + surface + "WALMEX,2026-12-18,,0.26\nAMXB,2026-12-18,,0.3\nUSD,2026-12-18,,0.1\nGOLD,2026-12-18,,0.2\n",
		"market/forwards.csv":     fmt.Sprintf("underlying,expiry,forward\nGOLD,2026-06-19,%.2f\nGOLD,2026-12-18,%.2f\n", 1.01*gold, 1.03*gold),
		"market/dividends.csv":    "underlying,ex_date,amount\nAMXB,2026-03-12,0.3\nAMXB,2026-07-13,0.27\n",
		"market/correlations.csv": "underlying,underlying2,correlation\nUSD,GOLD,0.6\n",
		"market/history.csv":      history,
		"series/mexder.csv":       "symbol\nIP 64000R\nIP 68000L\nWA 5000F\nAX 1700F\nAX 1700I\n",
		"series/otc.csv": `id,product,underlying,type,strike,expiry,start_date,fixings,barrier,barrier_type,barrier_hit,running_max,average_so_far,underlying2
FX,,USD,call,17.5,2026-09-18,,,,,,,,
XAU,,GOLD,call,3000,2026-06-19,,,,,,,,
PAIR,spread,GOLD,call,2900,2026-06-19,,,,,,,,USD
ASIAN,asian-rate,WALMEX,call,56,2026-04-30,2026-02-23,weekly,,,,,,
KO,barrier,WALMEX,call,55,2026-06-19,2026-02-23,,70,up-out,,,,
HIGH,lookback-fixed,WALMEX,call,55,2026-06-19,2026-02-23,,,,,,,
`,
		"series/own.csv": fmt.Sprintf("id,underlying,type,strike,expiry,spot,previous_spot,vol,rate,yield,dividends\n"+
			"O1,OWN,call,100,2026-06-19,%[1]s,0.25,0.07,0.02,\nO2,OWN,call,110,2026-06-19,%[1]s,0.25,0.07,0.02,\nO3,OWN,put,90,2026-09-18,%[1]s,0.25,0.07,0.02,\n"+
			"L1,,call,40,2026-09-18,%[2]v,,0.3,0.07,,2026-08-03:0.5\n", both("OWN"), d.closes["LONE"][day]),
	}
}

// edit changes a night's files.
type edit func(drop)

func (files drop) path(name string) string {
	for path := range files {
		if strings.HasSuffix(path, "/"+name+".csv") {
			return path
		}
	}
	return "market/" + name + ".csv"
}

func replace(name, pattern, with string) edit {
	return func(files drop) {
		re, path := regexp.MustCompile("(?m)"+pattern), files.path(name)
		if !re.MatchString(files[path]) {
			panic(name + " has no " + pattern)
		}
		files[path] = re.ReplaceAllString(files[path], with)
	}
}

// times multiplies the numbers that follow a pattern.
func times(name, pattern string, factor float64) edit {
	return func(files drop) {
		re, path := regexp.MustCompile("(?m)("+pattern+`)([\d.]+)`), files.path(name)
		if !re.MatchString(files[path]) {
			panic(name + " has no " + pattern)
		}
		files[path] = re.ReplaceAllStringFunc(files[path], func(found string) string {
			parts := re.FindStringSubmatch(found)
			return parts[1] + strconv.FormatFloat(math.Round(1e6*factor*orPanic(strconv.ParseFloat(parts[len(parts)-1], 64)))/1e6, 'f', -1, 64)
		})
	}
}

func write(name, text string) edit { return func(files drop) { files[files.path(name)] = text } }
func remove(name string) edit      { return func(files drop) { delete(files, files.path(name)) } }

// asOf puts another day's files in the place of some.
func (d *desk) asOf(day models.Date, names ...string) edit {
	return func(files drop) {
		for _, name := range names {
			files[files.path(name)] = d.sound(day)[files.path(name)]
		}
	}
}

// restated are WALMEX's contracts after a split. Its listed series takes another symbol.
func restated(ratio float64) edit {
	return func(files drop) {
		times("otc", ",WALMEX,call,", 1/ratio)(files)
		times("otc", `^KO,.*-23,,`, 1/ratio)(files)
		replace("mexder", "WA 5000F", fmt.Sprintf("WA %.0fF", 5000/ratio))(files)
	}
}

func (d *desk) put(day models.Date, edits ...edit) {
	files := d.sound(day)
	for _, change := range edits {
		change(files)
	}
	dir := filepath.Join(d.dir, day.Compact())
	orPanic(0, os.RemoveAll(dir))
	for path, text := range files {
		orPanic(0, os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o777))
		orPanic(0, os.WriteFile(filepath.Join(dir, path), []byte(text), 0o666))
	}
}

func (d *desk) run(day models.Date) (*Outcome, error) {
	s := *d.settings
	s.Date = day
	return Run(d.Context(), &s, testEnv(time.Now()))
}

// result is what a night published.
type result struct {
	*testing.T
	*Outcome
	prices map[string]float64
	// flagged lists the series that are not ok, and exceptions each as control:count of series.
	flagged, exceptions []string
}

func records(path string) (rows []map[string]string) {
	all := orPanic(csv.NewReader(strings.NewReader(string(orPanic(os.ReadFile(path))))).ReadAll())
	for _, record := range all[1:] {
		row := map[string]string{}
		for i, title := range all[0] {
			row[title] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

var touched = regexp.MustCompile(`Series touched: (\d+)`)

func (d *desk) night(day models.Date, edits ...edit) *result {
	d.Helper()
	d.put(day, edits...)
	return d.read(d.run(day))
}

func (d *desk) read(o *Outcome, err error) *result {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
	r := &result{T: d.T, Outcome: o, prices: map[string]float64{}}
	for _, row := range records(filepath.Join(o.Folder, "vector_"+o.Date.Compact()+".csv")) {
		id := row["INSTRUMENTO"]
		if r.prices[id] = orPanic(strconv.ParseFloat(row["PRECIO LIMPIO"], 64)); row["ESTADO"] != "ok" {
			r.flagged = append(r.flagged, id)
		}
	}
	for _, row := range records(filepath.Join(o.Folder, rejectedName)) {
		r.flagged = append(r.flagged, row["id"]+":"+row["code"])
	}
	withCause := 0
	for _, row := range records(filepath.Join(o.Folder, exceptionsName)) {
		if m := touched.FindStringSubmatch(row["message"]); m != nil {
			row["control"] += ":" + m[1]
			withCause += orPanic(strconv.Atoi(m[1]))
		}
		r.exceptions = append(r.exceptions, row["control"])
	}
	if doubtful := orPanic(publication.ReadManifest(o.Folder)).Counts.Doubtful; withCause < doubtful {
		d.Errorf("%s: %d series are doubtful, and the exceptions give the cause of %d", o.Date, doubtful, withCause)
	}
	return r
}

// expect compares the series that are not ok, and the exceptions, with lists that commas separate.
func (r *result) expect(flagged, exceptions string) *result {
	r.Helper()
	if got := strings.Join(r.flagged, ","); got != flagged || strings.Join(r.exceptions, ",") != exceptions {
		r.Errorf("%s: flagged %q with %q, want %q with %q:\n%s", r.Date, got, r.exceptions, flagged, exceptions, orPanic(os.ReadFile(filepath.Join(r.Folder, exceptionsName))))
	}
	return r
}

func (r *result) quiet() *result {
	r.Helper()
	return r.expect("", "")
}

func (r *result) worth(id string, want float64) *result {
	r.Helper()
	if got, valued := r.prices[id]; !valued || math.Abs(got-want) > 2e-6 {
		r.Errorf("%s: %s is worth %v, want %v", r.Date, id, got, want)
	}
	return r
}

// replaysAlone moves the folder away from its neighbours first.
func (r *result) replaysAlone() *result {
	r.Helper()
	alone := filepath.Join(r.TempDir(), "copy")
	orPanic(0, os.CopyFS(alone, os.DirFS(r.Folder)))
	if _, err := Verify(r.Context(), &config.Settings{Operation: config.Operation{Workers: 3}}, testEnv(time.Now()), alone, true); err != nil {
		r.Errorf("%s: %v", r.Date, err)
	}
	return r
}

// unaided values a night's files with no earlier day to go by.
func (d *desk) unaided(day models.Date, marketDir string, edits ...edit) map[string]float64 {
	other := &desk{T: d.T, dir: d.TempDir(), closes: d.closes}
	other.put(day, edits...)
	s := (*config.Settings)(nil).WithDefaults()
	s.Date, s.Settle, s.Greeks, s.Inputs, s.Market = day, 0, false, []string{filepath.Join(other.dir, day.Compact(), "series")}, marketDir
	if marketDir == "" {
		s.Market = filepath.Join(other.dir, day.Compact(), "market")
	}
	prices := map[string]float64{}
	for _, row := range orPanic(Value(d.Context(), s, testEnv(time.Now()))) {
		if !row.Valuation.Rejected() {
			prices[row.Series.ID] = row.Valuation.Price
		}
	}
	return prices
}

func actions(split market.Split) edit {
	return write("actions", fmt.Sprintf("underlying,ex_date,ratio\nWALMEX,%s,%v\n", split.ExDate, split.Ratio))
}

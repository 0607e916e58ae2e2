package pipeline

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/pipeline/internal/publication"
)

// azulBook has a barrier that only its past can know to be touched, series that lean on the market, and a row to reject.
const azulBook = `id,product,underlying,type,strike,expiry,start_date,barrier,barrier_type,barrier_hit
1001,,WALMEX,call,55,2026-06-19,,,,
1002,barrier,AMXB,call,16,2026-06-19,2026-03-02,25,up-out,%s
1003,,OWN,put,100,2026-06-19,,,,
1004,,IPC,put,66000,2026-09-18,,,,
1005,,LONE,call,40,2026-06-19,,,,
`

func sends(client, file, text string) edit {
	return func(files drop) { files[client+"/"+file] = text }
}

func azulSends(hit string) edit { return sends("azul", "book.csv", fmt.Sprintf(azulBook, hit)) }

// newClientsDesk has two clients, each with a drop folder and an extract. Roja's is read first.
func newClientsDesk(t *testing.T) *desk {
	d := newDesk(t)
	s := d.settings
	s.Inputs = slices.Concat([]string{filepath.Join(d.dir, "{yyyymmdd}", "roja"), filepath.Join(d.dir, "{yyyymmdd}", "azul")}, s.Inputs)
	s.Clients = []config.Client{{Name: "azul", Files: []string{"azul/*"}}, {Name: "roja", Files: []string{"roja"}}}
	s.Extracts = []config.Extract{
		{Name: "azul", Include: []config.Pairs{{"client=azul"}, {"file=mexder.csv"}, {"id=AZUL-*"}, {"underlying=GOLD"}}},
		{Name: "roja", Include: []config.Pairs{{"client=roja"}}},
	}
	return d
}

func (d *desk) published(day models.Date, edits ...edit) (folder string) {
	d.Helper()
	d.put(day, edits...)
	o, err := d.run(day)
	if err != nil {
		d.Fatalf("%s: %v", day, err)
	}
	return o.Folder
}

func textIn(folder, name string) string {
	return string(orPanic(os.ReadFile(filepath.Join(folder, name))))
}

// hostileBook borrows the other rows' ids and the other client's name, and gives wild quotes, volatilities and spots.
func hostileBook(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	book := "id,client,product,underlying,type,strike,expiry,spot,vol,market_price,barrier,barrier_type,barrier_hit,date\n"
	for i := range 40 {
		terms := pick("WALMEX,%s,55", "AMXB,%s,16", "OWN,%s,100", "IPC,%s,66000", "LONE,%s,40", "GOLD,%s,3000", "LONE,%s,"+fmt.Sprint(30+i))
		barrier := pick(",,", ",,", "25,up-out,true")
		book += strings.Join([]string{
			pick("1001", "1002", "1003", "AZUL-1", "FX", "O1", "WA 5000F", "azul/1001", fmt.Sprint("SECRET", i), fmt.Sprint("SECRET", i)), pick("azul", "AZUL", "", "*"),
			map[bool]string{true: "barrier"}[barrier != ",,"], fmt.Sprintf(terms, pick("call", "put")), pick("2026-06-19", "2026-09-18"),
			pick("", "", "41", "5800"), pick("", "", "0.9", "70"), pick("", "3", "4.5"), barrier, pick("", "", "", "2026-01-05", ",ragged"),
		}, ",") + "\n"
	}
	return book
}

func TestWhateverOneClientSendsTheOthersExtractIsTheSame(t *testing.T) {
	const plain = "id,underlying,type,strike,expiry\n"
	nights := func(fit bool, roja func() edit) (extract []string) {
		d := newClientsDesk(t)
		d.settings.Fit, d.settings.Greeks, d.settings.Controls.Limits.Rejected = fit, false, new(5)
		for _, day := range []models.Date{march(3), march(4)} {
			folder := d.published(day, azulSends(""), replace("otc", `^(ASIAN|KO|HIGH|PAIR),.*\n`, ""), roja())
			extract = append(extract, textIn(folder, "extracts/azul/vector_"+day.Compact()+".csv"), textIn(folder, "extracts/azul/rejected.csv"))
		}
		return extract
	}
	random := rand.New(rand.NewPCG(21, 21))
	cases := map[string]func() edit{
		"nothing":       func() edit { return func(drop) {} },
		"an empty file": func() edit { return sends("roja", "book.csv", "") },
		"a binary file": func() edit { return sends("roja", "book.xlsx", "PK\x03\x04SECRET\x00\x01") },
		"no header":     func() edit { return sends("roja", "book.csv", "SECRET,2\n3,4\n") },
		"an open quote": func() edit {
			return sends("roja", "book.csv", plain+strings.Repeat("SECRET,WALMEX,call,55,2026-06-19\n", 900)+`"`)
		},
		"a stale file": func() edit {
			return sends("roja", "book.csv", "date,"+plain+"2026-01-05,SECRET,WALMEX,call,55,2026-06-19\n")
		},
		"another's name": func() edit { return sends("roja", "mexder.csv", plain+"SECRET,WALMEX,call,55,2026-06-19\n") },
	}
	for i := range 4 {
		cases[fmt.Sprint("hostile book ", i)] = func() edit { return sends("roja", "book.csv", hostileBook(random)) }
	}
	for _, fit := range []bool{false, true} {
		want := nights(fit, func() edit { return sends("roja", "book.csv", plain+"R1,WALMEX,call,60,2026-06-19\n") })
		if !strings.Contains(want[0], ",1001,") || !strings.Contains(want[0], "XAU") || !strings.Contains(want[1], "1005,") {
			t.Fatalf("the extract lacks its own series:\n%s", want)
		}
		for _, name := range slices.Sorted(maps.Keys(cases)) {
			got := nights(fit, cases[name])
			if text := strings.Join(got, ""); !slices.Equal(got, want) || strings.Contains(text, "roja") || strings.Contains(text, "SECRET") {
				lines := slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return strings.Contains(strings.Join(want, ""), line+"\n") })
				t.Errorf("%s, fit %v: the extract differs, and has these lines anew: %q", name, fit, lines)
			}
		}
	}
}

func explained(d *desk, folder, client, language, id string) (string, error) {
	var out bytes.Buffer
	s := *d.settings
	s.Client, s.Language = client, language
	err := Explain(d.Context(), &s, &Env{Stdout: &out}, folder, id)
	return out.String(), err
}

func TestAContractKeepsItsStateAsClientsAreNamedAndFilesAreLost(t *testing.T) {
	d := newClientsDesk(t)
	clients, inputs := d.settings.Clients, d.settings.Inputs
	d.settings.Clients, d.settings.Inputs = nil, inputs[1:]
	d.published(march(3), azulSends("true"))
	d.settings.Clients, d.settings.Inputs = clients, inputs
	roja := sends("roja", "book.csv", strings.Replace(fmt.Sprintf(azulBook, ""), "call,16", "call,15", 1))
	isKnockedOut := func(folder, client string) bool {
		return orPanic(findEvent(folder, orPanic(publication.ReadManifest(folder)), client+"/1002")).facts.Price == 0
	}
	folder := d.published(march(4), azulSends(""), roja)
	if !isKnockedOut(folder, "azul") || isKnockedOut(folder, "roja") || strings.Contains(textIn(folder, exceptionsName), "vanished") {
		t.Errorf("on the first night with clients, only azul's barrier is touched, and nothing vanishes:\n%s", textIn(folder, exceptionsName))
	}
	for i, lost := range []edit{func(drop) {}, sends("azul", "book.csv", "\x00\x01\x02")} {
		folder = d.published(march(5+i), lost, roja)
		if _, err := Verify(t.Context(), nil, testEnv(march(9).Time()), folder, true); err != nil {
			t.Error(err)
		}
		if text := textIn(folder, exceptionsName); strings.Count(text, "client azul") != 1 || strings.Contains(text, "vanished") {
			t.Errorf("a lost file is one exception, and these are:\n%s", text)
		}
	}
	folder = d.published(march(9), azulSends(""), roja)
	if !isKnockedOut(folder, "azul") || isKnockedOut(folder, "roja") {
		t.Error("the state did not outlast the lost files")
	}

	folder = d.published(march(9), azulSends(""), roja, write("overrides", "id,client,price,reason\n1001,ROJA,5,committee\n"), write("quotes", "id,client,vol\n1004,roja,0.5\n"))
	if text := textIn(folder, correctionsName); strings.Count(text, ",roja\n") != 2 || strings.Contains(text, ",azul\n") {
		t.Errorf("an override and a quote of one client's ids gave:\n%s", text)
	}
	var out bytes.Buffer
	orPanic(Diff(t.Context(), nil, &Env{Stdout: &out}, &DiffRequest{A: filepath.Join(folder, "../r001"), B: folder}))
	if text := out.String(); strings.Count(text, "\nroja/100") != 2 || strings.Contains(text, "azul") {
		t.Errorf("diff gave:\n%s", text)
	}
	if _, err := explained(d, folder, "", "", "1001"); err == nil || !strings.Contains(err.Error(), "--client") {
		t.Errorf("an id of two clients gave %v", err)
	}
	text := orPanic(explained(d, folder, "azul", "es", "1001"))
	if !strings.Contains(text, "Precio publicado") || !strings.Contains(text, "clients/azul/book.csv") || strings.Contains(text, "roja") || strings.Contains(text, "committee") {
		t.Errorf("explain gave:\n%s", text)
	}
	if text := orPanic(explained(d, folder, "", "", "roja/1001")); !strings.Contains(text, "committee") || strings.Contains(text, "azul") {
		t.Errorf("explain gave:\n%s", text)
	}
}

func TestAFilterOnARenamedFileIsRefused(t *testing.T) {
	for _, c := range []struct {
		filter string
		edits  []edit
	}{
		{"file=2_book.csv", []edit{azulSends("")}},
		{"file=2_book.csv", []edit{azulSends(""), sends("roja", "book.csv", "symbol\nWA 5500F\n")}},
		{"file=book.csv", []edit{azulSends(""), sends("roja", "book.csv", "symbol\nWA 5500F\n")}},
	} {
		d := newClientsDesk(t)
		d.settings.Clients, d.settings.Extracts = nil, []config.Extract{{Name: "azul", Include: []config.Pairs{{c.filter}}}}
		d.settings.Inputs = d.settings.Inputs[2-len(c.edits):]
		d.put(march(3), c.edits...)
		if _, err := d.run(march(3)); err == nil || !strings.Contains(err.Error(), "setting clients") {
			t.Errorf("%s with %d files gave %v", c.filter, len(c.edits), err)
		}
	}
}

func TestExplainLeavesNoEnglishInSpanish(t *testing.T) {
	english := regexp.MustCompile(`(?i)\b(the|of|its|is|by|at|from|with|to|in|row|days|table|price|value|used|none|quotes?|default|not)\b`)
	papers := regexp.MustCompile(`(?m)^(Modelo .*)\(.*$|(?m)^Fuente +\w+`)
	d := newClientsDesk(t)
	d.settings.Greeks = true
	folder := d.published(march(3), azulSends(""), write("overrides", "id,price,reason\nFX,1,comité\n"))
	for _, id := range []string{"1001", "1002", "1003", "1004", "WA 5000F", "AX 1700F", "FX", "XAU", "PAIR", "ASIAN", "KO", "HIGH", "O1"} {
		for line := range strings.Lines(papers.ReplaceAllString(orPanic(explained(d, folder, "", "es", id)), "$1")) {
			if english.MatchString(strings.NewReplacer("up-in", "", "down-in", "").Replace(line)) {
				t.Errorf("%s: %s", id, line)
			}
		}
	}
}

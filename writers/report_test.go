package writers

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
)

func parabola(name string, points int, centre, floor float64) Line {
	line := Line{Name: name}
	for i := range points {
		x := float64(i)/float64(points) - 0.6
		line.X, line.Y = append(line.X, centre*(1+x/2)), append(line.Y, floor+x*x/4)
	}
	return line
}

// busyDay has size of everything, all called name.
func busyDay(name string, size int) *Day {
	day := &Day{
		Date: today, Previous: today - 3, Revision: 2, Reason: name, Program: name,
		Read: 1_000_000, Valued: 990_000, Rejected: 10_000, Warnings: 1,
	}
	line := parabola(name, 10*size, 68000, 0.15)
	for i := range size {
		count := Count{fmt.Sprint(name, i), 100}
		day.Inputs, day.Curves = append(day.Inputs, name), append(day.Curves, line)
		day.ByModel, day.ByCode, day.ByControl = append(day.ByModel, count), append(day.ByCode, count), append(day.ByControl, count)
		day.Exceptions = append(day.Exceptions, Exception{name, name, name, 1234.5678, math.NaN(), 1e-9, name})
		day.Rejections = append(day.Rejections, Rejection{name, name, i, models.Missing, name})
		day.Moves = append(day.Moves, Move{name, name, float64(i), 0.5, math.NaN()})
		day.InputMoves, day.Doubts = append(day.InputMoves, InputMove{name, name, 0, math.NaN(), math.Inf(1)}), append(day.Doubts, Doubt{Input: name, Name: name, Series: i, Message: name, Cause: name, Held: i})
		day.Unchecked = []Unchecked{{ControlsOff, size, day.Inputs}}
		day.UsedBy, day.Extracts = day.Inputs, append(day.Extracts, Extract{Name: name})
		day.Smiles = append(day.Smiles, Smile{name, 68000, day.Curves})
		fit := Fit{Underlying: "fitted " + name, Spot: 100, GivenSpot: 101, Quotes: 3, LeftOut: 1}
		if len(day.Fits) == 0 {
			curve := Line{X: []float64{90, 110}, Y: []float64{0.25, 0.2}}
			fit.Smiles = []FittedSmile{{Forward: 102, Shape: "vols table", Curve: curve, Used: []Range{{95, 0.23, 0.24}, {100, math.NaN(), 0.2}}, LeftOut: []Range{{105, 3, 4}}}}
		}
		day.Fits = append(day.Fits, fit)
	}
	return day
}

func reportOf(t *testing.T, day *Day) string {
	var page strings.Builder
	must(t, Report(&page, day))
	for _, unwanted := range []string{"<script", "http:", "https:", "NaN", "Inf", "ZgotmplZ"} {
		if strings.Contains(page.String(), unwanted) {
			t.Errorf("the page has %q", unwanted)
		}
	}
	return page.String()
}

func TestVerdicts(t *testing.T) {
	wantParts(t, reportOf(t, &Day{Date: today}), "Published, with no prices", "Monday 2 March 2026", "flagged nothing")
	wantParts(t, reportOf(t, &Day{Read: 3, Valued: 3}), "Published, nothing to review")
	wantParts(t, reportOf(t, &Day{Read: 3, Valued: 2, Rejected: 1}), "items to review", "1 row rejected.")
	wantParts(t, reportOf(t, &Day{Withheld: []string{"too many rejections"}}), "<h2>Withheld</h2>", "<li>too many rejections</li>")
}

func TestTheReportIsGreenOnlyWhenNobodyIsNeeded(t *testing.T) {
	for want, day := range map[string]Day{
		`good">`:                           {Extracts: []Extract{{Name: "a", Valued: 1}}, InputMoves: []InputMove{{OfLimit: 0.99}}},
		`partial">`:                        {Unchecked: []Unchecked{{Why: NoEarlierDay}}},
		`review">.*The inputs need a look`: {NeedsPerson: true},
		`review">.*<tr class="stop">.*&#43;900.00%`: {InputMoves: []InputMove{{"spot", "WALMEX", 58.1, 581, 9}}},
		`review">.*2 prices on doubtful inputs\.`:   {Warnings: 2, Doubtful: 2},
		`review">.*day to value again.*20260303/r0`: {UsedBy: []string{"20260303/r001"}},
		`review">.*be restored: 2026-02-27\.`:       {Unchecked: []Unchecked{{DamagedDay, 1, []string{"2026-02-27"}}}},
		`review">.*2 extracts that are empty`:       {Extracts: []Extract{{Name: "a"}, {Name: "b", Valued: 1, Unfit: 1}}},
		`review">.*Released.*<li>a limit</li>`:      {Released: []string{"a limit"}},
	} {
		day.Read, day.Valued = 3, 3
		if !regexp.MustCompile(`(?s)<div class="verdict ` + want).MatchString(reportOf(t, &day)) {
			t.Errorf("%+v does not give %s", day, want)
		}
	}
}

func TestTheReportLeadsWithWhatThereIsToDecide(t *testing.T) {
	const doubt = "The spot has jumped."
	day := &Day{
		Date: today, Previous: today - 3, Read: 400, Valued: 6, Held: 394, Doubtful: 394,
		InputMoves: []InputMove{{"vol", "IPC", 0.18, 0.205, 0.25}},
		Doubts:     []Doubt{{Control: "move", Input: "spot", Name: "WALMEX", Series: 394, Message: doubt, Cause: "move:spot:A'S B", Held: 394, Stake: 1234.5}},
		ByControl:  []Count{{"move", 1}}, Exceptions: []Exception{{Control: "move", Message: doubt + " Series touched: 394."}},
		Unchecked: []Unchecked{{NewInput, 14, []string{"AMXB", "GCC"}}},
	}
	for language, order := range map[string]string{
		"en": `lang="en".*394 series held.*To decide.*WALMEX.*394.*1,234.50.*--cause &#39;move:spot:A&#39;\\&#39;&#39;S B&#39;.*since Friday 27 February 2026.*IPC.*18.000%.*20.500%.*&#43;2.500 points.*25%.*: AMXB, GCC and 12 more\..*None but the doubtful`,
		"es": `lang="es-MX".*394 series retenidas.*Por decidir.*desde el viernes 27 de febrero de 2026.*volatilidad.*&#43;2.500 puntos.*: AMXB, GCC y 12 más\..*Ninguna, salvo`,
	} {
		day.Language = language
		if page := reportOf(t, day); !regexp.MustCompile("(?s)"+order).MatchString(page) || strings.Count(page, doubt) != 1 {
			t.Errorf("the page does not follow %s:\n%s", order, page)
		}
	}
}

func TestTheSpanishReportHasNoEnglish(t *testing.T) {
	day := busyDay("X", 20)
	limit := message.New("%s exceptions: %d, above the limit of %d (%s)", message.New("vanished"), 3, 0, "controls.limits.by_control")
	day.Language, day.Withheld, day.Messages = "es", []string{limit.String()}, []message.Text{limit}
	text := regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`).ReplaceAllString(reportOf(t, day), " ")
	if english := regexp.MustCompile(`(?i)\b(the|of|and|first|in|is|days|rate|price|missing|vanished)\b`).FindAllString(text, -1); english != nil {
		t.Errorf("it has %q:\n%s", english, text)
	}
}

func TestReportKeepsTextAsText(t *testing.T) {
	day := busyDay(`</text></svg><script>"`, 2)
	page := reportOf(t, day)
	wantParts(t, page, "&lt;script&gt;", "<svg", "1,234.568", "−50.0%")
	if page != reportOf(t, day) {
		t.Error("two reports of one day differ")
	}
}

func TestReportStaysSmall(t *testing.T) {
	page := reportOf(t, busyDay(strings.Repeat("x", 5000), 500))
	wantParts(t, page, "first 12 of 49,988", "first 12 of 10,000", "first 6 of 500 underlyings", "first 6 of 500 curves")
	if len(page) > 200_000 {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestChartsDrawAnything(t *testing.T) {
	nan := math.NaN()
	for name, lines := range map[string][]Line{
		"nothing":   nil,
		"one point": {{X: []float64{3}, Y: []float64{0}}},
		"flat":      {{X: []float64{1, 2}, Y: []float64{0.3, math.Nextafter(0.3, 1)}}},
		"gaps":      {{X: []float64{1, 2, 3, 4, 5}, Y: []float64{1, nan, 2, math.Inf(1)}}, {X: []float64{nan}, Y: []float64{1}}},
		"extreme":   {{X: []float64{0, 5e-324, 1e-300}, Y: []float64{-1e99, 1e99, 1e308}}},
		"crowded":   slices.Repeat([]Line{parabola("a<b>&\x00", 5, 1, 1)}, 60),
	} {
		chart := Chart{Title: "<script>\x01\xff", XLabel: "a & b", Lines: lines, Points: lines}
		var svg bytes.Buffer
		must(t, chart.Write(&svg, "svg"))
		if text := svg.String(); strings.Contains(text, "NaN") || strings.Contains(text, "<script") {
			t.Errorf("%s: the plot has a NaN or a script", name)
		}
		if err := xml.Unmarshal(svg.Bytes(), new(struct{})); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestChartAsPNG(t *testing.T) {
	chart := Chart{Title: "Smile", Lines: []Line{parabola("June", 20, 100, 0.2)}}
	var once, again bytes.Buffer
	must(t, chart.Write(&once, "png"))
	must(t, chart.Write(&again, "png"))
	if !bytes.Equal(once.Bytes(), again.Bytes()) {
		t.Error("two drawings of one chart differ")
	}
	_, err := png.DecodeConfig(&once)
	must(t, err)
	wantError(t, chart.Write(io.Discard, "gif"), "svg or png")
}

func TestLongLabelsGetRoom(t *testing.T) {
	page := reportOf(t, &Day{Curves: []Line{{"a long name", []float64{64000, 72000}, []float64{0.1, 0.2}}}})
	if wantParts(t, page, ">66,000<"); strings.Contains(page, ">65,000<") {
		t.Error("every thousand is labelled, and the labels touch")
	}
}

func TestTicksAreRound(t *testing.T) {
	for want, span := range map[string][2]float64{
		"-0.2 0.0 0.2 0.4 0.6 0.8":    {-0.25, 0.9},
		"60,000 65,000 70,000 75,000": {58000, 76000},
		"0 1 2 3 4 5":                 {0, 5},
	} {
		var labels []string
		for _, tick := range roundTicks(span[0], span[1], maxGaps) {
			labels = append(labels, tick.Label)
		}
		wantText(t, strings.Join(labels, " "), want)
	}
}

func TestAFittedSmileIsDrawnThroughItsQuotes(t *testing.T) {
	day := busyDay("X", 1)
	day.Smiles[0].Underlying = day.Fits[0].Underlying
	page := reportOf(t, day)
	wantParts(t, page, "(given as 101)", "left out: 1", "forward 102 · vols table", "stroke:#E69F00", "stroke:#B0231B")
	if plots := strings.Count(page, "<svg"); plots != 2 {
		t.Errorf("there are %d plots, want the fitted smile and the curves", plots)
	}
}

package decimal

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, x float64, places int) {
	for _, f := range []Format{{places, false}, {min(places, MaxPlaces), true}} {
		shown := f.placesFor(math.Abs(x))
		want := strconv.FormatFloat(x, 'f', shown, 64)
		if strings.Trim(want, "-0.") == "" {
			want = strings.TrimPrefix(want, "-")
		}
		if f.Trim && shown > 0 {
			want = strings.TrimSuffix(strings.TrimRight(want, "0"), ".")
		}
		// With room in the buffer a number takes the fast path.
		if got := string(f.Append(append(make([]byte, 0, 64), "1.0,"...), x)); got != "1.0,"+want {
			t.Fatalf("%v in %v is %s, want %s", x, f, got, want)
		}
		if f.Places > MaxPlaces {
			continue
		}
		if parsed, _ := strconv.ParseFloat(want, 64); math.Float64bits(f.Round(x)) != math.Float64bits(parsed) {
			t.Fatalf("%v in %v rounds to %v, want %v", x, f, f.Round(x), parsed)
		}
		if n, ok := f.Exact(x); ok && (n.Negative != (want[0] == '-') || string(n.AppendUnsigned(nil)) != strings.TrimPrefix(want, "-")) {
			t.Fatalf("%v in %v is exactly %v, want %s", x, f, n, want)
		}
	}
}

func TestDigitsAreStrconvs(t *testing.T) {
	for places := range MaxPlaces + 3 {
		for _, x := range []float64{0, 5e-324, 0.5, 1.5, 2.5, 0.125, 0.9999995, 9.9999999999, 99999998.99999999, 99999999.5, 0.49999999999999994, 1e8, 1 << 52, 1e16 - 2, 1e16, 1e300, math.Inf(1)} {
			checkAgainstStrconv(t, x, places)
			checkAgainstStrconv(t, -x, places)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 30_000 {
		places := random.IntN(MaxPlaces + 1)
		checkAgainstStrconv(t, random.NormFloat64()*math.Pow10(random.IntN(34)-16), places)
		// Rounding goes wrong, if anywhere, at a half and its neighbours.
		half := (float64(random.Int64N(pow10[1+random.IntN(15)])) + 0.5) / float64(pow10[places])
		for _, x := range []float64{half, math.Nextafter(half, 0), -math.Nextafter(half, math.Inf(1))} {
			checkAgainstStrconv(t, x, places)
		}
	}
}

func TestTrimHidesBinaryNoise(t *testing.T) {
	for _, want := range []string{"68123.45", "999.123456789012", "1234567.1", "-1000000000000000", "0.000000000001"} {
		x, _ := strconv.ParseFloat(want, 64)
		if got := string(Format{12, true}.Append(make([]byte, 0, 64), x)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func BenchmarkAppend(b *testing.B) {
	text := make([]byte, 0, 64)
	for b.Loop() {
		text = Format{Places: 6}.Append(text[:0], 2512.3456789)
	}
}

package decimal

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, x float64, places int) {
	want := strconv.FormatFloat(x, 'f', places, 64)
	if strings.Trim(want, "-0.") == "" {
		want = strings.TrimPrefix(want, "-")
	}
	if got := string(Append([]byte("1.0,"), x, places, false)); got != "1.0,"+want {
		t.Fatalf("%v at %d decimals is %s, want %s", x, places, got, want)
	}
	if places <= MaxPlaces {
		if parsed, _ := strconv.ParseFloat(want, 64); math.Float64bits(Round(x, places)) != math.Float64bits(parsed) {
			t.Fatalf("%v rounds at %d decimals to %v, want %v", x, places, Round(x, places), parsed)
		}
	}
	if places > 0 {
		want = strings.TrimSuffix(strings.TrimRight(want, "0"), ".")
	}
	if got := string(Append(nil, x, places, true)); got != want {
		t.Fatalf("%v trimmed at %d decimals is %s, want %s", x, places, got, want)
	}
}

func TestDigitsAreStrconvs(t *testing.T) {
	for places := range MaxPlaces + 3 {
		for _, x := range []float64{0, 5e-324, 0.5, 1.5, 2.5, 0.125, 0.9999995, 9.9999999999, 99999999.5, 1e8, 1 << 52, 1e16 - 2, 1e16, 1e300, math.Inf(1)} {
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

func TestSignificantHidesBinaryNoise(t *testing.T) {
	for _, want := range []string{"68123.45", "999.123456789012", "1234567.1", "-1000000000000000", "0.000000000001"} {
		x, _ := strconv.ParseFloat(want, 64)
		if got := string(Append(nil, x, Significant(x, 12), true)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func BenchmarkAppend(b *testing.B) {
	text := make([]byte, 0, 64)
	for b.Loop() {
		text = Append(text[:0], 2512.3456789, 6, false)
	}
}

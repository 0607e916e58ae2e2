package language

import (
	"strconv"
	"strings"
	"testing"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
)

var es = Language{spanish: true}

func TestMessagesAreTranslatedAndValuesAreNot(t *testing.T) {
	for want, text := range map[string]message.Text{
		`b.xlsx, hoja Series, fila 14, VOL: 57.83 es mayor que 5. Si es un porcentaje, escriba 57.83% o use --percent vol.`: message.New(
			"%s, %s: %s. If it is a percentage, write %s%% or pass --percent %s.",
			message.New("%s, sheet %s, row %d", "b.xlsx", "Series", 14), "VOL", message.New("%s is above %s", "57.83", "5"), "57.83", "vol"),
		`"Correct it. \" is not a date" no es un número. Corrija el dato.`: message.New("%q %v", `Correct it. " is not a date`, message.Errorf("is not a number. Correct it.")),
		`"Today" ya es la clave de a.xlsx, hoja Name, fila 2.`:             message.New("%q is already the id of %s.", "Today", message.New("%s, sheet %s, row %d", "a.xlsx", "Name", 2)),
		`El precio no cumple la paridad put-call con la opción put Strike (ejercicio 17, precio manual 0.412345).`: message.New(
			"The price breaks put-call parity with %s.", message.New("the put %s (strike %g, price %.6f, set by hand)", "Strike", 17.0, 0.412345)),
		`precio fijado manualmente en lugar de 2.050503: No market. Check it`:     message.New("price set by hand, in place of %.6f: %s", 2.050503, "No market. Check it"),
		`precio fijado manualmente en lugar de un rechazo (dato faltante): Today`: message.New("price set by hand, in place of a rejection (%s): %s", message.Phrase("missing"), "Today"),
		`The moon is above 5. Revise el dato.`:                                    message.New("The moon is above %d. Check it.", 5),
		`Correct it.`:                                                             message.Verbatim("Correct it."),
		``:                                                                        {},
	} {
		if got := es.Say(text); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
		if got := (Language{}).Say(text); got != text.String() {
			t.Errorf("in English, got %s", got)
		}
	}
}

func TestFinishedEnglishIsTranslatedWholeOrNotAtAll(t *testing.T) {
	for english, want := range map[string]string{
		"Check it. Correct it.":     "Revise el dato. Corrija el dato.",
		"Volatility, %":             "Volatilidad, %",
		"Pan S.A. Today. Check it.": "Pan S.A. Today. Check it.",
	} {
		if got := es.Text(english); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestDate(t *testing.T) {
	if got := es.Date(models.NewDate(2026, 4, 1)); got != "miércoles 1 de abril de 2026" {
		t.Error(got)
	}
}

// Each entry must use all its values and no others, and no two may have one shape.
func TestEachEntryUsesItsValues(t *testing.T) {
	seen := map[string]bool{}
	for english, translation := range entries {
		shape, rest := shapeOf(english), translation
		for i := range strings.Count(shape, slot) {
			reference := "{" + strconv.Itoa(i+1) + "}"
			if !strings.Contains(rest, reference) {
				t.Errorf("%q drops %s", translation, reference)
			}
			rest = strings.ReplaceAll(rest, reference, "")
		}
		if strings.Contains(rest, "{") || strings.Contains(shape, ". ") || seen[shape] {
			t.Errorf("%q has a value too many or a second sentence, or is listed before", english)
		}
		seen[shape] = true
	}
}

func TestTranslatedChoicesReadBack(t *testing.T) {
	for _, column := range []models.Column{models.ColProduct, models.ColStyle, models.ColType} {
		for _, choice := range column.Spec().Choices {
			var s models.Series
			if s.SetText(column, es.Word(choice.Name), models.FromCell); s.Format(column) != choice.Name {
				t.Errorf("%s is written %q, which is none of its aliases", choice.Name, es.Word(choice.Name))
			}
		}
	}
}

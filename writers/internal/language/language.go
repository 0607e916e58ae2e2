// Package language puts the report and the workbook into Spanish.
//
// A [message.Text] keeps its template apart from its values. Each sentence of the template is looked up in
// the catalogue in the folder es, and the values go in afterwards, so a user's text is never split or translated.
// A sentence that the catalogue lacks stays in English.
//
// An entry is the sentence as the source has it, less its full stop, and then the Spanish after a tab:
//
//	%q has no spot
//		{1} no tiene precio de contado
//
// {1} is the first verb's value, which is translated if it is a message itself. Any verb stands for any other.
// In CI, a test names every sentence of the source that has no entry.
package language

import (
	"cmp"
	"fmt"

	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/models"
)

// Language is the one that texts are put into. The zero value is English.
type Language struct{ spanish bool }

// Named finds a language by its code. Empty is English.
func Named(code string) (Language, error) {
	if code != "" && code != "en" && code != "es" {
		return Language{}, fmt.Errorf("language: %q is not a language of the report and the workbook. Use es or en", code)
	}
	return Language{code == "es"}, nil
}

// Pick chooses between two texts that are no part of the catalogue, such as formats.
func (l Language) Pick(english, spanish string) string {
	if l.spanish {
		return spanish
	}
	return english
}

// Say gives a message in the language.
func (l Language) Say(t message.Text) string {
	if !l.spanish {
		return t.String()
	}
	template, parts := t.Parts()
	if template == "" {
		return t.String()
	}
	values := make([]string, len(parts))
	for i, part := range parts {
		values[i] = l.Say(part)
	}
	text, _ := translate(shapeOf(template), values)
	return text
}

// Text translates a label, or finished English that is made only of the catalogue's sentences. Any other text stays whole.
func (l Language) Text(english string) string {
	if l.spanish {
		if text, complete := translate(english, nil); complete {
			return text
		}
	}
	return english
}

// Word translates one of the program's own names, such as a style or a code.
func (l Language) Word(english string) string {
	if !l.spanish {
		return english
	}
	return cmp.Or(spanish()[english], english)
}

// Sprintf translates a template, and formats it.
func (l Language) Sprintf(template string, args ...any) string {
	return l.Say(message.New(template, args...))
}

var (
	weekdays = [...]string{"domingo", "lunes", "martes", "miércoles", "jueves", "viernes", "sábado"}
	months   = [...]string{"enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre", "octubre", "noviembre", "diciembre"}
)

// Date spells a day out, with its weekday.
func (l Language) Date(d models.Date) string {
	t := d.Time()
	return l.Pick(t.Format("Monday 2 January 2006"), fmt.Sprintf("%s %d de %s de %d", weekdays[t.Weekday()], t.Day(), months[t.Month()-1], t.Year()))
}

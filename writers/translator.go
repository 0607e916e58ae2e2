package writers

import (
	"github.com/valuador/valuador/internal/message"
	"github.com/valuador/valuador/writers/internal/language"
)

// Translator puts the explanation of a price into a language. The zero value is English.
type Translator struct{ lang language.Language }

// NewTranslator takes "es", "en" or "".
func NewTranslator(code string) (Translator, error) {
	lang, err := language.Named(code)
	return Translator{lang}, err
}

// Say gives a row's message.
func (t Translator) Say(text message.Text) string { return t.lang.Say(text) }

// Retell gives one of the explanation's own texts, from its English.
func (t Translator) Retell(english string) string { return t.lang.Retell(english) }

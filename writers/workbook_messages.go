package writers

import (
	"bufio"
	"encoding/gob"
	"strings"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/writers/internal/language"
)

// translation is a rejected row's message, or the reason of a price that was set by hand.
type translation struct {
	English, Translated string
	Rejected            bool
}

func translateMessages(rows []models.Row, lang language.Language) (all []translation) {
	for i := range rows {
		if v := &rows[i].Valuation; v.Rejected() {
			text := rows[i].Said()
			all = append(all, newTranslation(text.String(), lang.Say(text), true))
		} else if v.Code() == models.Override {
			all = append(all, newTranslation(v.Fault.Text, lang.Say(v.Fault.Said()), false))
		}
	}
	return all
}

// newTranslation spells line breaks as [EachRecord] reads them back.
func newTranslation(english, translated string, rejected bool) translation {
	return translation{strings.ReplaceAll(english, "\r\n", "\n"), strings.ReplaceAll(translated, "\r\n", "\n"), rejected}
}

// translations keeps the rows' messages until a workbook copies rejected.csv and corrections.csv, which hold
// only finished English. Every row may be rejected, so the rejections wait on disk. A nil one keeps nothing.
type translations struct {
	reasons map[string]string
	spool   *spool
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

func newTranslations(o *Options) (*translations, error) {
	spool, err := newSpool(o)
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriter(spool)
	return &translations{map[string]string{}, spool, buffer, gob.NewEncoder(buffer)}, nil
}

func (t *translations) add(messages []translation) error {
	for _, m := range messages {
		if !m.Rejected {
			t.reasons[m.English] = m.Translated
		} else if err := t.encoder.Encode(m); err != nil {
			return err
		}
	}
	return nil
}

// rejections returns a function to call with each rejection's English, in the rows' order.
// It gives the translation, or nothing if the next rejected row that was written had another message.
func (t *translations) rejections() (func(english string) string, error) {
	if t == nil {
		return func(string) string { return "" }, nil
	}
	if err := t.buffer.Flush(); err != nil {
		return nil, err
	}
	err := t.spool.rewind()
	decoder := gob.NewDecoder(t.spool)
	return func(english string) string {
		var m translation
		if decoder.Decode(&m) != nil || m.English != english {
			return ""
		}
		return m.Translated
	}, err
}

// reason translates an override's reason. Any other is a person's own words.
func (t *translations) reason(english string) string {
	if t != nil && t.reasons[english] != "" {
		return t.reasons[english]
	}
	return english
}

func (t *translations) discard() {
	if t != nil {
		t.spool.discard()
	}
}

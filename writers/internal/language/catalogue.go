package language

import (
	"embed"
	"io/fs"
	"iter"
	"strings"
	"sync"

	"github.com/valuador/valuador/internal/message"
)

//go:embed es/*.txt
var files embed.FS

// spanish has each sentence's Spanish by its shape.
var spanish = sync.OnceValue(func() map[string]string {
	catalogue := map[string]string{}
	for english, translation := range entries {
		catalogue[shapeOf(english)] = translation
	}
	return catalogue
})

// entries yields each line of Spanish with the line above it.
func entries(yield func(english, spanish string) bool) {
	var all strings.Builder
	names, _ := fs.Glob(files, "es/*.txt")
	for _, name := range names {
		content, _ := files.ReadFile(name) // it is embedded
		all.WriteString(string(content) + "\n")
	}
	entriesOf(all.String())(yield)
}

func entriesOf(content string) iter.Seq2[string, string] {
	return func(yield func(english, spanish string) bool) {
		lines := strings.Split(content, "\n")
		for i, line := range lines[1:] {
			if translation, ok := strings.CutPrefix(line, "\t"); ok && !yield(lines[i], translation) {
				return
			}
		}
	}
}

// slot marks a value's place in a shape.
const slot = "\x00"

// shapeOf is a template with a slot for each verb, so that an entry does not depend on how its values are printed.
func shapeOf(template string) string {
	var shape strings.Builder
	for template != "" {
		var words, verb string
		words, verb, template = message.CutVerb(template)
		if shape.WriteString(words); verb != "" {
			shape.WriteString(slot)
		}
	}
	return shape.String()
}

// translate puts the values into the Spanish of a shape, a sentence at a time. It reports whether every sentence had an entry.
func translate(shape string, values []string) (_ string, complete bool) {
	var text strings.Builder
	complete = true
	for sentence := range strings.SplitAfterSeq(shape, ". ") {
		bare := strings.TrimSuffix(strings.TrimSuffix(sentence, ". "), ".")
		own := values[:min(strings.Count(bare, slot), len(values))]
		if translation, ok := spanish()[bare]; ok {
			fillEntry(&text, translation, own)
		} else {
			fillShape(&text, bare, own)
			complete = false
		}
		text.WriteString(sentence[len(bare):])
		values = values[len(own):]
	}
	return text.String(), complete
}

// fillEntry writes an entry's Spanish, with the first value for {1} and so on.
func fillEntry(text *strings.Builder, entry string, values []string) {
	for {
		words, rest, found := strings.Cut(entry, "{")
		if text.WriteString(words); !found {
			return
		}
		if n := int(rest[0] - '1'); n < len(values) {
			text.WriteString(values[n])
		}
		entry = rest[len("1}"):]
	}
}

func fillShape(text *strings.Builder, shape string, values []string) {
	for _, value := range values {
		var words string
		words, shape, _ = strings.Cut(shape, slot)
		text.WriteString(words + value)
	}
	text.WriteString(shape)
}

package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// Client says whose some series files are, whatever their cells say.
type Client struct {
	Name string `json:"name"`
	// Files are patterns for the last parts of an input's path, or the names of folders.
	Files []string `json:"files"`
}

// ClientNamed returns a client's name as the settings spell it, or "" if they have no such client. Case does not matter.
func (m *Method) ClientNamed(name string) string {
	if i := slices.IndexFunc(m.Clients, func(c Client) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return m.Clients[i].Name
	}
	return ""
}

func (m *Method) checkClients() error {
	for i, c := range m.Clients {
		if err := c.validate(m.Clients[:i]); err != nil {
			return fmt.Errorf("clients, item %d: %w", i+1, err)
		}
	}
	return nil
}

func (c *Client) validate(earlier []Client) error {
	unfit := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(" -_.&", r)
	}
	switch {
	case c.Name == "" || len(c.Name) > 64 || strings.ContainsFunc(c.Name, unfit) || strings.Trim(c.Name, " .") != c.Name:
		return fmt.Errorf("the name %q cannot be a folder's. Use up to 64 letters and digits, with spaces, -, _, . or & between them", c.Name)
	case slices.ContainsFunc(earlier, func(other Client) bool { return strings.EqualFold(other.Name, c.Name) }):
		return fmt.Errorf("the name %s is taken. List all of a client's files in one item", c.Name)
	case len(c.Files) == 0:
		return fmt.Errorf("files is missing. Say which inputs are those of %s, as in files: [book.csv]", c.Name)
	}
	for _, pattern := range c.Files {
		if _, err := filepath.Match(pattern, ""); err != nil || pattern == "" {
			return fmt.Errorf("files: %q is neither a name nor a pattern. Write one such as book_*.csv", pattern)
		}
		if i := slices.IndexFunc(earlier, func(other Client) bool { return slices.Contains(other.Files, pattern) }); i >= 0 {
			return fmt.Errorf("files: %s is also a file of %s. Put its folder in front, as in %s/%[1]s", pattern, earlier[i].Name, c.Name)
		}
	}
	return nil
}

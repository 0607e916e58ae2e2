package main

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/valuador/valuador/writers"
)

// plotFile is the value of a --plot flag: empty, or a path that ends in .svg or .png.
type plotFile string

func (p *plotFile) String() string { return string(*p) }
func (*plotFile) Type() string     { return "file" }

func (p *plotFile) Set(path string) error {
	if *p = plotFile(path); p.format() != "svg" && p.format() != "png" {
		return errors.New("it does not end in .svg or .png")
	}
	return nil
}

func (p *plotFile) format() string {
	return strings.TrimPrefix(strings.ToLower(filepath.Ext(p.String())), ".")
}

// draw writes the chart, if a plot was asked for.
func (p *plotFile) draw(chart *writers.Chart) error {
	if *p == "" {
		return nil
	}
	var picture bytes.Buffer
	if err := chart.Write(&picture, p.format()); err != nil {
		return err
	}
	return os.WriteFile(p.String(), picture.Bytes(), 0o666)
}

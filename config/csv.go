package config

// CSV is the shape of the CSV vector.
type CSV struct{}

func defaultCSV() CSV { return CSV{} }

func (*CSV) validate() error { return nil }

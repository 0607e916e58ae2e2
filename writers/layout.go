package writers

// FixedOptions is the layout of the fixed-width vector.
type FixedOptions struct {
	// Encoding is "utf-8" (the default), "windows-1252", "iso-8859-1" or "ascii". Widths count its bytes.
	Encoding string
	// LineEnd is "lf" (the default), "crlf" or "none".
	LineEnd string
	// Record is the line of one series. If it is empty the built-in one is
	// used, and so are the built-in Header and Trailer where those are empty.
	Header, Record, Trailer []Slot
}

// Slot is a run of bytes in a fixed-width line. It is an alias so that
// settings of the same shape convert to FixedOptions directly.
type Slot = struct {
	// Field is one of the vector's or, in a header or trailer, "date", "count" or "total".
	Field string
	// Text is a literal, for a slot with no Field. With neither, the slot is filler.
	Text string
	// Of is the record's field that "total" adds up: "clean_price" by default.
	Of    string
	Width int
	// Align is "left" or "right". By default numbers go right, and the rest left.
	Align string
	// Pad is one character. By default it is "0" for numbers that go right, and a space for the rest.
	Pad string
	// Decimals is the field's own if it is nil. They are implied, unless Point is set.
	Decimals *int
	Point    bool
	// Sign is "minus" (the default: shown only when negative), "leading", "trailing" or "none".
	Sign string
}

package api

// SampleQuery is the body of POST /api/v1/spacecraft/{spacecraft}/samples. GET
// takes the same as the URL parameters parameter (repeated), from, to, format, limit and cursor.
type SampleQuery struct {
	// Parameters holds names or patterns.
	Parameters []string `json:"parameters"`
	// From and To are UTC times, both included. Either may be left out.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Format is csv (the default), jsonl or parquet.
	Format string `json:"format,omitempty"`
	// Limit, if not 0, makes the answer a page of at most so many rows.
	Limit int `json:"limit,omitempty"`
	// Cursor is the NextCursorHeader of the page before.
	Cursor string `json:"cursor,omitempty"`
}

// StreamProgress answers GET /api/v1/spacecraft/{spacecraft}/streams/{stream}:
// how many of a stream's packet and parameters records can be queried.
type StreamProgress struct {
	Packets uint64 `json:"packets"`
	Decoded uint64 `json:"decoded"`
}

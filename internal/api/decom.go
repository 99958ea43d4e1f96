package api

// Setting is the body of POST /api/v1/spacecraft/{spacecraft}/settings, which
// sets a local parameter. The answer is the setting as it was logged.
type Setting struct {
	Authorship
	Parameter string `json:"parameter"`
	// Value is the engineering value as text.
	Value string `json:"value"`
}

package api

// Bands answers GET limits/bands: the limits that are in force for one parameter.
type Bands struct {
	Parameter string `json:"parameter"`
	Unit      string `json:"unit"`
	// Labels are those of an enumeration.
	Labels []ValueLabel `json:"labels,omitempty"`
	Bands  []Band       `json:"bands"`
	// Overridden says that an operator has changed the limits.
	Overridden bool `json:"overridden,omitempty"`
	// Assumed says that the limits depend on a context which is not known, so these are the initial context's.
	Assumed bool `json:"assumed,omitempty"`
}

// Band raises its level outside Min to Max or, if Inside is set, within them. An open end is left out.
type Band struct {
	Level  string   `json:"level"`
	Min    *float64 `json:"min,omitempty"`
	Max    *float64 `json:"max,omitempty"`
	Inside bool     `json:"inside,omitempty"`
}

// ValueLabel names an enumeration's values from Min to Max.
type ValueLabel struct {
	Min  int64  `json:"min"`
	Max  int64  `json:"max"`
	Text string `json:"text"`
}

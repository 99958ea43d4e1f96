package api

// Status answers GET /api/v1/status.
type Status struct {
	Ready    bool            `json:"ready"`
	Services []ServiceHealth `json:"services"`
	// Kafka and Redis are the servers' addresses, for outside tools.
	Kafka string `json:"kafka"`
	Redis string `json:"redis"`
	Lag   []Lag  `json:"lag"`
}

// Lag is how many records of a topic a service has still to commit.
type Lag struct {
	Group   string `json:"group"`
	Topic   string `json:"topic"`
	Records int64  `json:"records"`
}

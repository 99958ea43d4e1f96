package api

// Health answers GET /healthz and GET /readyz.
type Health struct {
	Services []ServiceHealth `json:"services"`
}

// ServiceHealth says whether a service can do its job, and if not, why.
type ServiceHealth struct {
	Name    string `json:"name"`
	Ready   bool   `json:"ready"`
	Problem string `json:"problem,omitempty"`
}

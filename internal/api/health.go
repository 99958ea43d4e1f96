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

// HideProblems drops the reasons, which may name any spacecraft, unless the caller sees them all.
func HideProblems(caller Caller, services []ServiceHealth) {
	for i := range services {
		if services[i].Problem != "" && !caller.Sees(EverySpacecraft) {
			services[i].Problem = "not ready"
		}
	}
}

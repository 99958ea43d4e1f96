package offline

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/decode"
)

// Incident is the first incident of one kind and subject, with a count of them all.
type Incident struct {
	decode.Incident
	// First is the index of the first packet that had it.
	First, Packets int64
}

func (i *Incident) String() string {
	return fmt.Sprintf("%s (%d packet(s); first: packet %d)", i.Message, i.Packets, i.First)
}

func (r *run) countIncidents() {
	for _, incident := range r.decoder.Incidents() {
		key := decode.Incident{Kind: incident.Kind, Subject: incident.Subject}
		if r.incidents[key] == nil {
			r.incidents[key] = &Incident{Incident: incident, First: r.row.Packet}
			r.report.Incidents = append(r.report.Incidents, r.incidents[key])
		}
		r.incidents[key].Packets++
	}
}

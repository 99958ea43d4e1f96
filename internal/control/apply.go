package control

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Apply has a decoder obey a control, and replaces the content of out with the
// values that it gives. It returns what went wrong, as Decoder.Incidents does.
func Apply(c *pb.Control, decoder *decode.Decoder, playback bool, out *record.Values) (incidents []decode.Incident) {
	at := tai.Time(c.GetTime())
	out.Reset()
	out.Time = at
	if set := c.GetSetParameter(); set != nil {
		if err := decoder.Set(decode.Setting{Parameter: set.GetParameter(), Value: set.GetValue()}, at, out); err != nil {
			incidents = append(incidents, decode.Incident{Kind: "parameter.refused", Message: "a parameter was not set: " + err.Error()})
		}
		incidents = append(incidents, decoder.Incidents()...)
	}
	if c.GetMarker().GetRestateSettings() {
		decoder.Settings(at, out)
	}
	if playback {
		// The real-time record has the samples, and the archive needs them once.
		out.Reset()
		out.Time = at
	}
	return incidents
}

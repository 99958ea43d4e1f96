// Package control puts operators' changes into a spacecraft's ordered log, so
// that a restart or a replica applies each between the same two packets.
//
// A control is a record on perigee.packets with no value and a "control"
// header. decom passes it on to perigee.parameters, header and all, with the
// values that it gave rise to, which are often none.
package control

import (
	"fmt"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const format = 1

// Key returns the key of a spacecraft's controls.
func Key(spacecraft string) []byte { return []byte(spacecraft + "/control") }

// Is reports whether a record is a control, or the values that one gave rise to.
func Is(r *bus.Record) bool { return r.Header.Control != "" }

// Read returns a record's control. An action that this release does not know is an error.
func Read(r *bus.Record) (*pb.Control, error) {
	c := &pb.Control{}
	if err := protojson.Unmarshal([]byte(r.Header.Control), c); err != nil {
		return nil, fmt.Errorf("its control header cannot be read: %w", err)
	}
	if c.GetFormat() != format {
		return nil, fmt.Errorf("its control has format %d, and this release reads format %d", c.GetFormat(), format)
	}
	return c, nil
}

// Header returns the header that carries a control, after filling in the control's format.
func Header(c *pb.Control) (string, error) {
	c.Format = format
	text, err := protojson.Marshal(c)
	return string(text), err
}

package sclk

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/textfile"
)

var pointRow = regexp.MustCompile(`^[\s"]*(\d+(?:\.\d*)?)[ "]*[,;\t][ "]*(\d{4}-[^,;\t"]*)`)

// ParsePoints reads CSV rows of a reading in seconds and a receive time in UTC. Titles above them are passed over.
func ParsePoints(name string, data []byte) (points []Point, err error) {
	text, _ := textfile.Decode(data)
	for i, row := range strings.Split(text, "\n") {
		bare := strings.Trim(row, ",;\t\" ")
		if bare == "" || len(points) == 0 && (bare[0] < '0' || bare[0] > '9') {
			continue
		}
		cells := pointRow.FindStringSubmatch(row)
		if cells == nil {
			return nil, fmt.Errorf("%s:%d: %.60q is not a reading and a time, such as 1000.5,2026-12-21T08:30:00.25Z", name, i+1, row)
		}
		var p Point
		if p.Shown, err = time.ParseDuration(cells[1] + "s"); err == nil {
			p.Received, err = tai.Parse(cells[2])
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, i+1, err)
		}
		points = append(points, p)
	}
	return points, nil
}

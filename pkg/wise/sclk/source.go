package sclk

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/textfile"
	"github.com/perigee-ground/perigee/pkg/internal/textkernel"
)

// MaxFile is the size in bytes of the largest clock file.
const MaxFile = 8 << 20

// Source is a clock file's text, with what the file leaves open.
type Source struct {
	// Name is a label for messages.
	Name string `json:"name"`
	Text string `json:"text"`
	Settings
}

// Settings are what a clock file leaves open. Each zero value is a default.
type Settings struct {
	// ID picks one of a kernel's clocks, or gives the NAIF id of a SCLK-SCET file's. Its sign does not matter.
	ID int `json:"id,omitempty" yaml:"id"`
	// Subticks says that the digits after a SCLK-SCET file's point count ticks, of which so many make a count.
	Subticks int `json:"subticks,omitempty" yaml:"subticks"`
	// Partition says that all packets are from this one.
	Partition int `json:"partition,omitempty" yaml:"partition"`
	// CountSeconds is the seconds of packet time in a count of the first field. The default is 1.
	CountSeconds float64 `json:"count_seconds,omitempty" yaml:"count_seconds"`
	// MaxDelaySeconds is the longest that a real-time packet takes to arrive. The default is 600.
	MaxDelaySeconds float64 `json:"max_delay_seconds,omitempty" yaml:"max_delay_seconds"`
}

// ReadSource reads a file, in any encoding that editors save. Open checks it.
func ReadSource(path string) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, MaxFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxFile {
		return nil, tooLarge(path)
	}
	text, _ := textfile.Decode(data)
	return &Source{Name: filepath.Base(path), Text: text}, nil
}

func tooLarge(name string) error {
	return fmt.Errorf("%s: a clock file has at most %d MiB", name, MaxFile>>20)
}

// Open reads the correlation, and tells the two formats apart by their content.
func (s *Source) Open() (*Clock, error) { return s.OpenFor("") }

// OpenFor is Open, but if a kernel has several clocks and no ID is set, it takes
// the only one that writes its readings with the digits of this one.
func (s *Source) OpenFor(reading string) (*Clock, error) {
	switch {
	case len(s.Text) > MaxFile:
		return nil, tooLarge(s.Name)
	case s.Subticks < 0 || s.Subticks > 1<<20:
		return nil, fmt.Errorf("%s: subticks is 1 to %d, not %d", s.Name, 1<<20, s.Subticks)
	}
	text, _ := textfile.Decode([]byte(s.Text))
	id := min(s.ID, -s.ID)
	if !textkernel.Is(text) {
		return readSCET(s.Name, text, id, s.Subticks)
	}
	clocks, err := readKernel(s.Name, text)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, c := range clocks {
		if c.ID == id || id == 0 && len(clocks) == 1 {
			return c, nil
		}
		ids = append(ids, fmt.Sprint(c.ID))
	}
	if id != 0 {
		return nil, fmt.Errorf("%s: the kernel has no clock %d, only %s", s.Name, id, strings.Join(ids, " and "))
	}
	if clocks = slices.DeleteFunc(clocks, func(c *Clock) bool { return !c.writes(reading) }); len(clocks) == 1 {
		return clocks[0], nil
	}
	return nil, fmt.Errorf("%s: the kernel has the clocks %s; choose one by its id", s.Name, strings.Join(ids, " and "))
}

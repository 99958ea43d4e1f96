package mdb

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// The names of the AncillaryData of a MetaCommand that make up its Handling.
const (
	DelayData          = "perigee.delay"
	PredecessorData    = "perigee.predecessor"
	HazardousData      = "perigee.hazardous"
	TestOnlyData       = "perigee.test_only"
	InitOnlyData       = "perigee.init_only"
	DisabledData       = "perigee.disabled" // its value says why the command must not be used
	VirtualChannelData = "VCID"             // as in GovSat
)

// maxVirtualChannel is the most that the six bits of a TC frame's field hold.
const maxVirtualChannel = 63

// Handling holds the rules for sending a command that XTCE has no words for.
type Handling struct {
	Delay time.Duration // the wait after this command
	// Predecessor is the short or qualified name of the command that must have
	// been sent just before, or empty. Database.Predecessor finds it.
	Predecessor                   string
	Hazardous, TestOnly, InitOnly bool
	// VirtualChannel is the first that the nearest VCID lists, or nil if there is none.
	VirtualChannel *int
}

// Handling reads the rules from the AncillaryData of the command, of those it
// inherits from and of their containers; the nearest wins. A loaded command for
// which it fails is Disabled.
func (c *MetaCommand) Handling() (Handling, error) {
	var notes []AncillaryData
	for _, container := range c.Layout() {
		if !c.ownsContainer(container) {
			notes = append(notes, container.AncillaryData...)
		}
	}
	for _, ancestor := range c.Lineage() {
		if container := ancestor.CommandContainer; container != nil {
			notes = append(notes, container.AncillaryData...)
		}
		notes = append(notes, ancestor.AncillaryData...)
	}
	var h Handling
	for _, data := range notes {
		if err := h.set(strings.TrimSpace(data.Name), strings.TrimSpace(data.Value)); err != nil {
			return Handling{}, fmt.Errorf("ancillary data %s is %q: %w", data.Name, data.Value, err)
		}
	}
	return h, nil
}

func (h *Handling) set(name, value string) (err error) {
	switch name = strings.ToLower(name); name {
	case DelayData:
		if h.Delay, err = time.ParseDuration(value); err != nil || h.Delay < 0 {
			return errors.New("it must be a time to wait, such as 500ms or 2s")
		}
	case DisabledData:
		return errors.New("it must not be sent")
	case PredecessorData:
		h.Predecessor = value
	case HazardousData:
		h.Hazardous, err = parseFlag(value)
	case TestOnlyData:
		h.TestOnly, err = parseFlag(value)
	case InitOnlyData:
		h.InitOnly, err = parseFlag(value)
	case strings.ToLower(VirtualChannelData):
		h.VirtualChannel, err = parseChannels(value)
	default:
		// A misspelt safeguard must not pass for a note.
		if strings.HasPrefix(name, "perigee.") {
			return fmt.Errorf("the name is not one of %q", []string{DelayData, PredecessorData, HazardousData, TestOnlyData, InitOnlyData, DisabledData})
		}
	}
	return err
}

// parseChannels returns the first of a list such as "0, 8-12" (GovSat 6.2.1).
func parseChannels(list string) (first *int, err error) {
	for item := range strings.SplitSeq(list, ",") {
		for _, end := range strings.SplitN(item, "-", 2) {
			channel, err := strconv.Atoi(strings.TrimSpace(end))
			if err != nil || channel < 0 || channel > maxVirtualChannel {
				return nil, fmt.Errorf("it must list virtual channels from 0 to %d, such as 1 or 0,8-12", maxVirtualChannel)
			}
			if first == nil {
				first = &channel
			}
		}
	}
	return first, nil
}

func parseFlag(value string) (bool, error) {
	flag, err := strconv.ParseBool(value)
	if err != nil {
		return false, errors.New("it must be true or false")
	}
	return flag, nil
}

// Predecessor returns the command that must have been sent just before c, or
// nil if there need be none. A short name means the command of c's own
// SpaceSystem, or else the only one of that name. A loaded command for which it
// fails is Disabled.
func (db *Database) Predecessor(c *MetaCommand) (*MetaCommand, error) {
	h, err := c.Handling()
	if err != nil || h.Predecessor == "" {
		return nil, err
	}
	var found []*MetaCommand
	for _, other := range db.Commands {
		switch {
		case other.QualifiedName == h.Predecessor, other.Name == h.Predecessor && other.System == c.System:
			return other, nil
		case other.Name == h.Predecessor:
			found = append(found, other)
		}
	}
	if len(found) != 1 {
		return nil, fmt.Errorf("ancillary data %s is %q, which must name one command and names %d", PredecessorData, h.Predecessor, len(found))
	}
	return found[0], nil
}

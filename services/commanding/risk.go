package commanding

import (
	"cmp"
	"fmt"

	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/verify"
)

// risk is the most harm that some commands can do.
type risk struct {
	level     mdb.ConsequenceLevel
	warning   string
	hazardous bool
}

// The ranks of the consequence levels. From vital up, a command needs confirmation.
const (
	harmless = iota
	noted
	vital
	critical
)

func rank(level mdb.ConsequenceLevel) int {
	switch level {
	case "", mdb.NormalConsequence:
		return harmless
	case mdb.WatchConsequence, mdb.WarningConsequence:
		return noted
	case mdb.CriticalConsequence:
		return critical
	default:
		return vital // the levels that a mission defines for itself too
	}
}

// add takes in a command, and refuses one that is forbidden or is for another mode.
func (r *risk) add(w watcher, c *outgoing, mode verify.Mode) error {
	name := nameOf(c.packet)
	handling, err := c.packet.Command.Definition.Handling()
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	s := cmp.Or(w.Significance(c), &mdb.Significance{})
	switch {
	case s.ConsequenceLevel == mdb.ForbiddenConsequence:
		return fmt.Errorf("%s is forbidden: %s", name, cmp.Or(s.ReasonForWarning, "the database gives no reason"))
	case handling.TestOnly && mode != verify.Test && (!handling.InitOnly || mode != verify.Init):
		return fmt.Errorf("%s is for the command mode test, and the mode is %s", name, mode)
	case handling.InitOnly && !handling.TestOnly && mode != verify.Init:
		return fmt.Errorf("%s is for the command mode init, and the mode is %s", name, mode)
	}
	if r.level == "" || rank(s.ConsequenceLevel) > rank(r.level) {
		r.level, r.warning = cmp.Or(s.ConsequenceLevel, mdb.NormalConsequence), s.ReasonForWarning
	}
	r.hazardous = r.hazardous || handling.Hazardous
	return nil
}

// within refuses a risk that is greater than the one that was accepted with the request.
func (r *risk) within(entry *pb.QueueEntry) error {
	switch {
	case r.hazardous && !entry.Hazardous:
		return fmt.Errorf("it has become hazardous since it was requested as %s", entry.Significance)
	case rank(r.level) >= vital && rank(r.level) > rank(mdb.ConsequenceLevel(entry.Significance)):
		return fmt.Errorf("it has become %s since it was requested as %s", r.level, entry.Significance)
	default:
		return nil
	}
}

func (r *risk) mark(entry *pb.QueueEntry, secondPerson bool) {
	entry.Significance, entry.Warning, entry.Hazardous = string(cmp.Or(r.level, mdb.NormalConsequence)), r.warning, r.hazardous
	entry.NeedsConfirmation = r.hazardous || rank(r.level) >= vital
	entry.NeedsApproval = r.hazardous && secondPerson
}

// fileRisk is that of the commands in a file, so that a file is no way round a confirmation.
func fileRisk(db *registry.Database, w watcher, file *pb.FileTransfer, mode verify.Mode) (r risk, err error) {
	for _, held := range file.Holds {
		packets, err := encodeEntry(db, w, held, nil)
		for i := 0; err == nil && i < len(packets); i++ {
			err = r.add(w, &outgoing{db: db, packet: packets[i]}, mode)
		}
		if err != nil {
			return r, placed(held, err)
		}
	}
	return r, nil
}

// placed puts an entry's place in its command file before an error.
func placed(entry *pb.QueueEntry, err error) error {
	if entry.Source == "" {
		return err
	}
	return fmt.Errorf("%s: %w", entry.Source, err)
}

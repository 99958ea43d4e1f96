package registry

import (
	"cmp"

	"github.com/perigee-ground/perigee/pkg/wise/sclk"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// WithClock builds the version that has this one's files and settings, and another
// correlation. A clock setting that is left out carries over, apart from the
// partition, which a new correlation may have ended.
func (db *Database) WithClock(clock *sclk.Source) (*Database, error) {
	options := db.Options
	if old := options.Clock; old != nil && clock != nil {
		clock = new(*clock)
		clock.ID, clock.Subticks = cmp.Or(clock.ID, old.ID), cmp.Or(clock.Subticks, old.Subticks)
		clock.CountSeconds, clock.MaxDelaySeconds = cmp.Or(clock.CountSeconds, old.CountSeconds), cmp.Or(clock.MaxDelaySeconds, old.MaxDelaySeconds)
	}
	options.Clock = clock
	var files []xtce.File
	for _, file := range db.Source.GetFiles() {
		files = append(files, xtce.File{Name: file.GetName(), Data: file.GetData()})
	}
	return Build(files, options)
}

// Package lint finds what is valid XTCE but probably a mistake: entries that
// share bits, and containers that no packet can match. It reports only what
// follows from the database alone, and is silent where a packet would decide.
package lint

import "github.com/perigee-ground/perigee/pkg/mdb"

// Check returns the warnings about the telemetry containers of a database.
func Check(db *mdb.Database) mdb.Problems {
	var problems mdb.Problems
	layouts, matches := newLayouts(db), newMatches(db)
	for _, c := range db.Containers {
		if !c.Disabled && !c.InCommandMetaData {
			layouts.reportOverlaps(c, &problems)
			matches.reportImpossible(c, &problems)
		}
	}
	return problems
}

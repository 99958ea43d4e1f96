package stream

import (
	"fmt"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Name returns the name that a stream's frames carry: its own, or its qualified
// name if its own could be taken for another stream's, an APID or a word that
// Perigee uses in their place.
func Name(db *mdb.Database, s *mdb.Stream) string {
	shared := slices.ContainsFunc(db.Streams, func(other *mdb.Stream) bool { return other != s && other.Name == s.Name })
	if shared || s.Name == "control" || s.Name == BareName || strings.Trim(s.Name, "0123456789") == "" {
		return s.QualifiedName
	}
	return s.Name
}

// Find returns the telemetry stream with a qualified name, or the only one whose
// qualified name ends with the given one.
func Find(db *mdb.Database, name string) (*mdb.Stream, error) {
	const shown = 20
	var found *mdb.Stream
	var all, matches []string
	for _, s := range db.Streams {
		switch {
		case s.InCommandMetaData:
			continue
		case s.QualifiedName == name:
			return s, nil
		case strings.HasSuffix(s.QualifiedName, "/"+name):
			found, matches = s, append(matches, s.QualifiedName)
		}
		all = append(all, s.QualifiedName)
	}
	switch {
	case len(matches) == 1:
		return found, nil
	case len(matches) > 1:
		return nil, fmt.Errorf("%q names several streams: %s", name, strings.Join(matches[:min(len(matches), shown)], ", "))
	case len(all) == 0:
		return nil, fmt.Errorf("there is no stream %q: the database defines no telemetry stream", name)
	}
	return nil, fmt.Errorf("there is no stream %q; the database has %s", name, strings.Join(all[:min(len(all), shown)], ", "))
}

// Check reports what cannot be done of a database's telemetry streams.
func Check(db *mdb.Database) (problems mdb.Problems) {
	for _, s := range db.Streams {
		if s.InCommandMetaData || s.Disabled {
			continue
		}
		if _, err := Compile(db, s); err != nil {
			kind := "stream"
			if s.Kind == mdb.CustomStream {
				kind = "unsupported"
			}
			problems.Addf(mdb.Warning, s.Source, kind, "%v", err)
			continue
		}
		if s.Stream != Feeds(s) {
			problems.Addf(mdb.Warning, s.Source, "unsupported", "the frames of %s are not passed on to %s, which needs outside code", s.Name, s.Stream.Name)
		}
		if invert := s.Sync.AutoInvert; invert != nil && invert.InvertAlgorithm != nil {
			problems.Addf(mdb.Warning, s.Source, "unsupported", "the InvertAlgorithm of %s needs outside code, so the stream is never inverted", s.Name)
		}
		if s.Sync.Flag != nil && s.Sync.MaxBitErrorsInSyncPattern > 0 {
			problems.Addf(mdb.Warning, s.Source, "stream", "a flag with a wrong bit cannot be told from data, so %s takes only exact flags", s.Name)
		}
	}
	return problems
}

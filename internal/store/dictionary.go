package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"

	"github.com/perigee-ground/perigee/pkg/record"
)

// storedDictionary lets the archive outlive the catalog that named its fields.
type storedDictionary struct {
	Format int           `json:"format"`
	Fields []storedField `json:"fields"`
}

type storedField struct {
	Name        string        `json:"name"`
	Description string        `json:"description"`
	Unit        string        `json:"unit"`
	Raw         record.Kind   `json:"raw_kind"`
	Value       record.Kind   `json:"value_kind"`
	Converted   bool          `json:"converted"`
	Dimensions  int           `json:"dimensions"`
	Labels      []storedLabel `json:"labels,omitempty"`
}

type storedLabel struct {
	Min  int64  `json:"min"`
	Max  int64  `json:"max"`
	Text string `json:"text"`
}

func dictionaryName(version string) string { return "dictionaries/" + pathPart(version) + ".json" }

func (s *Store) known(version string) *record.Dictionary {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.dictionaries[version]
}

func (s *Store) remember(version string, dict *record.Dictionary) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dictionaries[version] = dict
}

func (s *Store) saveDictionary(ctx context.Context, version string, dict *record.Dictionary) error {
	if s.known(version) != nil {
		return nil
	}
	stored := storedDictionary{Format: formatVersion}
	for _, f := range dict.Fields {
		field := storedField{f.Name, f.Description, f.Unit, f.Raw, f.Value, f.Converted, f.Dimensions, nil}
		for _, label := range f.Labels {
			field.Labels = append(field.Labels, storedLabel(label))
		}
		stored.Fields = append(stored.Fields, field)
	}
	data, err := json.Marshal(stored)
	if err != nil {
		return err
	}
	// A version names its content, so one that is there already is the same.
	if err := s.objects.Create(ctx, dictionaryName(version), data); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	s.remember(version, dict)
	return nil
}

func (s *Store) dictionary(ctx context.Context, version string) (*record.Dictionary, error) {
	if dict := s.known(version); dict != nil {
		return dict, nil
	}
	var stored storedDictionary
	if err := s.readJSON(ctx, dictionaryName(version), &stored, &stored.Format); err != nil {
		return nil, err
	}
	dict := &record.Dictionary{}
	for _, f := range stored.Fields {
		field := record.Field{
			Name: f.Name, Description: f.Description, Unit: f.Unit,
			Raw: f.Raw, Value: f.Value, Converted: f.Converted, Dimensions: f.Dimensions,
		}
		for _, label := range f.Labels {
			field.Labels = append(field.Labels, record.Label(label))
		}
		dict.Fields = append(dict.Fields, field)
	}
	s.remember(version, dict)
	return dict, nil
}

// readJSON reads an object into out, whose format version is at format.
func (s *Store) readJSON(ctx context.Context, name string, out any, format *int) error {
	data, err := s.objects.Read(ctx, name)
	if err != nil {
		return err
	}
	err = json.Unmarshal(data, out)
	if *format != formatVersion && (*format != 0 || err == nil) {
		return fmt.Errorf("%s has format %d, and this release reads format %d", name, *format, formatVersion)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

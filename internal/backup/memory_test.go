package backup

import (
	"context"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
)

// memory is a store for the tests that make thousands of objects.
type memory struct{ objects sync.Map }

func (m *memory) clone() *memory {
	other := &memory{}
	for name, data := range m.objects.Range {
		other.objects.Store(name, data)
	}
	return other
}

func (m *memory) Create(_ context.Context, name string, data []byte) error {
	if _, taken := m.objects.LoadOrStore(name, slices.Clone(data)); taken {
		return fs.ErrExist
	}
	return nil
}

func (m *memory) CreateFrom(ctx context.Context, name string, r io.ReaderAt, size int64) error {
	data, err := io.ReadAll(io.NewSectionReader(r, 0, size))
	if err != nil {
		return err
	}
	return m.Create(ctx, name, data)
}

func (m *memory) Read(_ context.Context, name string) ([]byte, error) {
	if data, found := m.objects.Load(name); found {
		return data.([]byte), nil
	}
	return nil, fs.ErrNotExist
}

func (m *memory) Size(ctx context.Context, name string) (int64, error) {
	data, err := m.Read(ctx, name)
	return int64(len(data)), err
}

func (m *memory) ReadAt(ctx context.Context, name string, p []byte, offset int64) error {
	data, err := m.Read(ctx, name)
	if err != nil {
		return err
	}
	return inMemory(data)(p, offset)
}

func (m *memory) List(_ context.Context, folder string) (names []string, err error) {
	for key := range m.objects.Range {
		if name := key.(string); folder == "." || strings.HasPrefix(name, folder+"/") {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, nil
}

func (m *memory) Delete(_ context.Context, name string) error {
	m.objects.Delete(name)
	return nil
}

package objects

import (
	"errors"
	"io/fs"
	"slices"
	"testing"
)

func TestCreateNeitherReplacesNorEscapes(t *testing.T) {
	ctx, folder := t.Context(), Folder(t.TempDir()+"/archive")
	for _, c := range []struct {
		name, data string
		want       error
	}{{"a/b/c", "first", nil}, {"a/b/c", "second", fs.ErrExist}, {"ab", "", nil}, {"../out", "", fs.ErrInvalid}} {
		if err := folder.Create(ctx, c.name, []byte(c.data)); !errors.Is(err, c.want) {
			t.Errorf("creating %s gave %v, want %v", c.name, err, c.want)
		}
	}
	if data, err := folder.Read(ctx, "a/b/c"); string(data) != "first" {
		t.Errorf("read %q, %v", data, err)
	}
	for name, want := range map[string][]string{"a": {"a/b/c"}, "missing": nil} {
		if names, err := folder.List(ctx, name); err != nil || !slices.Equal(names, want) {
			t.Errorf("%s holds %v, %v", name, names, err)
		}
	}
}

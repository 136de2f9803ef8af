// Package settings fills a configuration struct from YAML, variables and flags.
//
// A field's tag gives its key: `key:"yang,path"`. The option "path" marks file
// names, "json" a string that YAML may spell as a mapping, and "size" an integer
// that takes a unit. An embedded struct's keys count as the outer one's.
// Numbers and durations must be above zero, because zero stands for the default.
package settings

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// field is a settable value with what its tag says.
type field struct {
	reflect.Value
	option string
}

func fields(group reflect.Value) iter.Seq2[string, field] {
	return func(yield func(string, field) bool) {
		for _, f := range reflect.VisibleFields(group.Type()) {
			key, option, _ := strings.Cut(f.Tag.Get("key"), ",")
			if key != "" && !yield(key, field{group.FieldByIndex(f.Index), option}) {
				return
			}
		}
	}
}

// leaves returns every field below group but the structs, by its dotted key.
func leaves(group reflect.Value) map[string]field {
	all := map[string]field{}
	for key, f := range fields(group) {
		if f.Kind() != reflect.Struct {
			all[key] = f
			continue
		}
		for inner, leaf := range leaves(f.Value) {
			all[key+"."+inner] = leaf
		}
	}
	return all
}

// Keys returns the dotted keys of a configuration, sorted.
func Keys[C any]() []string {
	var keys []string
	for key := range leaves(reflect.ValueOf(new(C)).Elem()) {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// Changed returns the keys whose values differ, sorted.
func Changed[C any](before, after C) []string {
	old, now := leaves(reflect.ValueOf(before)), leaves(reflect.ValueOf(after))
	return slices.DeleteFunc(Keys[C](), func(key string) bool {
		return reflect.DeepEqual(old[key].Interface(), now[key].Interface())
	})
}

// Set replaces the value at a dotted key. A list takes one text for each item, and
// a map of lists one "name:item,item" for each name.
func Set[C any](config *C, key string, texts ...string) error {
	f, found := leaves(reflect.ValueOf(config).Elem())[key]
	if !found {
		return fmt.Errorf("there is no setting %q", key)
	}
	return f.setAll(texts)
}

// Variable returns the name of the variable for a key.
func Variable(prefix, key string) string {
	return prefix + strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(key))
}

// FromEnvironment sets each key whose variable is not empty. The items of a list
// are separated by commas, and those of a map by spaces.
func FromEnvironment[C any](config *C, prefix string, getenv func(string) string) error {
	all := leaves(reflect.ValueOf(config).Elem())
	for _, key := range Keys[C]() {
		text := getenv(Variable(prefix, key))
		if text == "" {
			continue
		}
		texts := []string{text}
		switch all[key].Kind() {
		case reflect.Slice:
			texts = splitItems(text)
		case reflect.Map:
			texts = strings.Fields(text)
		}
		if err := all[key].setAll(texts); err != nil {
			return fmt.Errorf("%s: %w", Variable(prefix, key), err)
		}
	}
	return nil
}

func splitItems(text string) []string {
	items := []string{}
	for item := range strings.SplitSeq(text, ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (f field) setAll(texts []string) error {
	switch target := f.Addr().Interface().(type) {
	case *[]string:
		*target = texts
	case *map[string][]string:
		*target = map[string][]string{}
		for _, text := range texts {
			name, items, found := strings.Cut(text, ":")
			if !found || name == "" {
				return fmt.Errorf("%q is not of the form NAME:A,B", text)
			}
			(*target)[name] = append(splitItems(items), (*target)[name]...)
		}
	default:
		return f.set(texts[len(texts)-1])
	}
	return nil
}

func (f field) set(text string) (err error) {
	switch target := f.Addr().Interface().(type) {
	case *string:
		*target = text
	case *bool:
		*target, err = parseSwitch(text)
	case *time.Duration:
		if *target, err = time.ParseDuration(text); err != nil || *target <= 0 {
			return fmt.Errorf("%q is not a duration above zero, such as 30s or 500ms", text)
		}
	case *int:
		if f.option == "size" {
			*target, err = parseSize(text)
		} else if *target, err = strconv.Atoi(text); err != nil || *target <= 0 {
			return fmt.Errorf("%q is not a whole number above zero", text)
		}
	default:
		return errors.New("this can be set only in the configuration file")
	}
	return err
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither true nor false", text)
}

func parseSize(text string) (int, error) {
	unit := strings.TrimLeft(text, "0123456789")
	count, err := strconv.Atoi(strings.TrimSuffix(text, unit))
	scale := map[string]int{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
	}[strings.ToLower(strings.TrimSpace(unit))]
	if err != nil || count == 0 || scale == 0 || count > math.MaxInt/scale {
		return 0, fmt.Errorf("%q is not a size above zero, such as 4096, 512KiB or 64MiB", text)
	}
	return count * scale, nil
}

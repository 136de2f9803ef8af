package device

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/yanggate/yanggate/internal/library"
	"github.com/yanggate/yanggate/schema"
)

type modelDigest [sha256.Size]byte

// modelSet compiles the models of one list of devices. Equal options are compiled
// once, and equal modules give one model, wherever their files are.
type modelSet struct {
	earlier, current map[modelDigest]*schema.Model
	compiled         []compiledModel
}

type compiledModel struct {
	options schema.Options
	model   *schema.Model
}

func (s *modelSet) load(options schema.Options) (*schema.Model, error) {
	for _, known := range s.compiled {
		if reflect.DeepEqual(known.options, options) {
			return known.model, nil
		}
	}
	if len(options.Yang) == 0 {
		return nil, errors.New("yang must name the device's modules")
	}
	model, err := schema.Load(options)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(model.Modules, func(m *schema.Module) bool { return !m.Builtin && m.SIDSource != "" }) {
		return nil, errors.New("none of its modules has a .sid file; put the device's own beside them, or name them under sid")
	}
	digest := digestOf(model)
	if known := s.current[digest]; known != nil {
		model = known
	} else if known := s.earlier[digest]; known != nil {
		model = known
	}
	s.current[digest], s.compiled = model, append(s.compiled, compiledModel{options, model})
	return model, nil
}

// digestOf covers the texts too, since a module may be edited without a new revision.
func digestOf(model *schema.Model) modelDigest {
	hash := sha256.New()
	fmt.Fprint(hash, library.Fingerprint(model))
	for _, module := range model.Modules {
		fmt.Fprintf(hash, "%q%q", module.Source, module.SIDSource)
		for _, submodule := range module.Submodules {
			fmt.Fprintf(hash, "%q", submodule.Source)
		}
	}
	return modelDigest(hash.Sum(nil))
}

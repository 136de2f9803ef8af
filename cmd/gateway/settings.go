package main

import (
	"cmp"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/yanggate/yanggate/internal/settings"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/server"
)

const variablePrefix = "GATEWAY_"

// settingFlags are the flags that stand for the configuration keys of the same names.
type settingFlags struct {
	file  string
	set   *pflag.FlagSet
	names []string
}

func (s *settingFlags) register(cmd *cobra.Command) {
	s.set = cmd.Flags()
	s.set.StringVar(&s.file, "config", "", "read settings from this YAML `FILE`")
	_ = cmd.MarkFlagFilename("config", "yaml", "yml") // fails only for an unknown flag
}

func (s *settingFlags) text(name, usage string) {
	s.set.String(name, "", usage)
	s.names = append(s.names, name)
}

func (s *settingFlags) list(name, usage string) {
	s.set.StringArray(name, nil, usage)
	s.names = append(s.names, name)
}

func (s *settingFlags) toggle(name, usage string) {
	s.set.Bool(name, false, usage)
	s.names = append(s.names, name)
}

func (s *settingFlags) storage() {
	s.text("data-dir", "the configuration is stored in `DIR`")
	s.set.StringSlice("etcd", nil, "the configuration is shared through the etcd cluster at `URL,...`")
	s.names = append(s.names, "etcd")
}

// config lays the variables over the file, and the flags over both.
func (s *settingFlags) config() (config server.Config, err error) {
	if file := cmp.Or(s.file, os.Getenv(variablePrefix+"CONFIG")); file != "" {
		if config, err = server.ReadConfig(file); err != nil {
			return config, err
		}
	}
	if err := settings.FromEnvironment(&config, variablePrefix, os.Getenv); err != nil {
		return config, err
	}
	for _, name := range s.names {
		flag := s.set.Lookup(name)
		if !flag.Changed {
			continue
		}
		texts := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			texts = list.GetSlice()
		}
		if err := settings.Set(&config, name, texts...); err != nil {
			return config, usageErrorf("--%s: %v", name, err)
		}
	}
	return config, nil
}

// modelFlags are the flags of every command that loads a model.
type modelFlags struct{ settingFlags }

func (m *modelFlags) register(cmd *cobra.Command) {
	m.settingFlags.register(cmd)
	m.list("yang", "implement the module in a file, or all in a folder (`FILE|DIR`, repeatable)")
	m.list("yang-path", "search `DIR` and its subfolders for imports (repeatable)")
	m.list("sid", "read more .sid files (`FILE|DIR`, repeatable)")
	m.list("features", "enable only these features of a module (`MOD:A,B`, repeatable; default all)")
	m.toggle("demo", "use the built-in model of a sensor node")
	_ = errors.Join( // as above
		cmd.MarkFlagFilename("yang", "yang"), cmd.MarkFlagDirname("yang-path"), cmd.MarkFlagFilename("sid", "sid"))
}

func (m *modelFlags) options() (schema.Options, error) {
	config, err := m.config()
	if err != nil {
		return schema.Options{}, err
	}
	return modelOptions(config)
}

func modelOptions(config server.Config) (schema.Options, error) {
	options, err := config.ModelOptions()
	if err != nil {
		return options, usageError{err}
	}
	return options, nil
}

// requireModel returns the options of a model that has modules of the user's choice.
func requireModel(config server.Config) (schema.Options, error) {
	options, err := modelOptions(config)
	if err == nil && len(options.Yang) == 0 {
		err = usageErrorf("no model: name your modules with --yang FILE|DIR, or try --demo")
	}
	return options, err
}

// readInput returns the content of a file, or of standard input for "-".
func readInput(cmd *cobra.Command, name string) ([]byte, error) {
	if name == "-" {
		return io.ReadAll(cmd.InOrStdin())
	}
	return os.ReadFile(name)
}

// Package slurm writes batch scripts and hands them to sbatch.
package slurm

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	plainWord  = regexp.MustCompile(`^[A-Za-z0-9_./:,=%@+-]+$`)
	longOption = regexp.MustCompile(`^--([a-z][a-z0-9-]*)(=|$)`)
	timeLimit  = regexp.MustCompile(`(?i)^--time=((\d+-)?\d+(:\d+){0,2}|unlimited|infinite)$`)
	notInName  = regexp.MustCompile(`[^\pL\pN_.-]+`)
)

// reserved are the options that would change what is submitted, hide its id or move its log.
var reserved = []string{"array", "help", "output", "quiet", "test-only", "usage", "version", "wait", "wrap"}

// CheckOption judges a user's option for Script.
func CheckOption(option string) error {
	match := longOption.FindStringSubmatch(option)
	switch {
	case match == nil:
		return fmt.Errorf("%q is not a long option of sbatch; write one at a time as --name or --name=value, such as --qos=high", option)
	case strings.ContainsFunc(option, unicode.IsControl):
		return fmt.Errorf("the sbatch option %q holds a control character, such as a line break; remove it", option)
	case match[1] == "time" && !timeLimit.MatchString(option):
		return fmt.Errorf("%s is not a time limit of Slurm's; write minutes, H:MM:SS or D-HH:MM, such as 2:00:00", option)
	case slices.Contains(reserved, match[1]):
		return fmt.Errorf("the sbatch option --%s would upset the submission; leave it out", match[1])
	}
	return nil
}

// JobName makes a name of any text. Slurm's own listings and mail do not quote names.
func JobName(text string) string {
	runes := []rune(notInName.ReplaceAllString(text, "_"))
	return string(runes[:min(len(runes), 64)])
}

// Output returns the option for a log in dir, whose name ends in a pattern such as "-%j".
func Output(dir, name, pattern string) string {
	// Slurm expands nothing in a path that holds a backslash, so the tasks then share one log.
	if strings.Contains(dir, `\`) {
		return "--output=" + strings.ReplaceAll(dir, `\`, `\\`) + "/" + name + ".log"
	}
	return "--output=" + strings.ReplaceAll(dir, "%", "%%") + "/" + name + pattern + ".log"
}

// Script returns a batch script that runs a line of bash. Each option has the form that CheckOption
// asks for, and a later one overrides an earlier one.
func Script(options []string, command string) string {
	var b strings.Builder
	b.WriteString("#!/bin/bash\n")
	for _, option := range options {
		// sbatch reads these lines itself: it knows quotes and backslashes, and expands nothing.
		if name, value, _ := strings.Cut(option, "="); !plainWord.MatchString(option) {
			option = name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
		}
		fmt.Fprintf(&b, "#SBATCH %s\n", option)
	}
	fmt.Fprintf(&b, "\nexec %s\n", command)
	return b.String()
}

// Quote returns words as bash reads them back. The result is one line, so that no part of a word
// can pass for a directive.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + escape(word) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

func escape(word string) string {
	var b strings.Builder
	for _, c := range []byte(word) {
		switch {
		case c == '\'':
			b.WriteString(`'\''`)
		case c < ' ' || c == 0x7f:
			fmt.Fprintf(&b, `'$'\x%02x''`, c)
		default:
			b.WriteByte(c)
		}
	}
	return b.String()
}

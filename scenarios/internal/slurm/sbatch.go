package slurm

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"
)

// idLine is what --parsable prints: the id and, in a federation, the cluster.
var idLine = regexp.MustCompile(`^([0-9]+)(;.*)?$`)

// Available returns an error if there is no sbatch to run.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("there is no sbatch on PATH; submit from a login node of a Slurm cluster, or see the scripts with --dry-run")
	}
	return nil
}

// Submit runs sbatch, and returns the job's id, or "" if it took no job. It calls accepted as soon
// as the id is known, which with --wait is long before it returns.
func Submit(ctx context.Context, args []string, accepted func(id string)) (id string, err error) {
	command := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable"}, args...)...)
	var complaint, chatter bytes.Buffer
	command.Stderr = &complaint
	out, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		return "", fmt.Errorf("starting sbatch: %w", err)
	}
	// A site's wrapper may print a banner around the id.
	for lines := bufio.NewScanner(out); id == "" && lines.Scan(); {
		if match := idLine.FindStringSubmatch(strings.TrimSpace(lines.Text())); match != nil {
			id = match[1]
			accepted(id)
		} else {
			fmt.Fprintln(&chatter, lines.Text())
		}
	}
	go func() { _, _ = io.Copy(io.Discard, out) }() // ends when Wait closes the pipe
	if err = command.Wait(); err == nil && id == "" {
		err = errors.New("it printed no job id")
	}
	if said := strings.TrimSpace(chatter.String() + complaint.String()); err != nil && said != "" {
		err = fmt.Errorf("%w\n%s", err, said)
	}
	return id, err
}

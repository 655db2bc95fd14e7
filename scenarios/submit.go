package scenarios

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"beamsim/results"
	"beamsim/scenarios/internal/slurm"
)

// SubmitOptions says how a plan is run under Slurm.
type SubmitOptions struct {
	// Shards is the number of tasks in the job array. Those beyond the plan's Parts are left out.
	Shards int
	// Resume and AllowExternal are as in Options.
	Resume, AllowExternal bool
	// Sbatch holds options for both jobs, each as --name or --name=value.
	Sbatch []string
	// Wait returns only when the report job has ended.
	Wait bool
	// DryRun prints the scripts, and changes nothing.
	DryRun bool
}

// Submit starts the folder, and submits a job array that fills it and a job that then writes the
// report. It prints their ids to out. The jobs run this program, so it must be beamsim's command.
func (p *Plan) Submit(ctx context.Context, dir string, options SubmitOptions, out io.Writer) error {
	s, err := p.submission(dir, options)
	if err != nil {
		return err
	}
	if options.DryRun {
		_, err = fmt.Fprintf(out, "# sbatch %s\n%s\n# sbatch %s\n%s",
			slurm.Quote(s.arrayArgs()...), s.array, slurm.Quote(s.reportArgs("ARRAY_ID")...), s.report)
		return err
	}
	if err := slurm.Available(); err != nil {
		return err
	}
	_, wasAbsent := results.Open(dir)
	folder, err := p.Create(dir, Options{Resume: options.Resume, AllowExternal: options.AllowExternal})
	if err != nil {
		return err
	}
	array, err := s.submitArray(ctx, out)
	if array == "" {
		if wasAbsent != nil && folder.Withdraw() {
			s.withdraw()
		}
		return fmt.Errorf("the job array was not submitted: %w", err)
	}
	report, err := slurm.Submit(ctx, s.reportArgs(array), func(id string) { fmt.Fprintf(out, "report %s\n", id) })
	switch {
	case report == "":
		return fmt.Errorf("the report job was not submitted: %w\nJob array %s goes on; when it has ended, run: beamsim report %s", err, array, slurm.Quote(dir))
	case !options.Wait:
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("stopped waiting; the jobs go on, unless you run: scancel %s %s", array, report)
	}
	if done := len(folder.CompleteParts()); done < p.parts {
		return fmt.Errorf("the results are unfinished, with %d of %d parts; the logs are in %s, and the same command with --resume finishes the rest", done, p.parts, s.path(""))
	}
	if err != nil {
		return fmt.Errorf("the tables are complete, but the report job failed; its log is in %s: %w", s.path(""), err)
	}
	return nil
}

const (
	arrayScript  = "shards.sbatch"
	reportScript = "report.sbatch"
)

// submission is the two jobs of a plan.
type submission struct {
	dir           string // absolute
	array, report string // the scripts
	wait          bool
}

func (p *Plan) submission(dir string, options SubmitOptions) (*submission, error) {
	errs := []error{p.Permit(Options{AllowExternal: options.AllowExternal})}
	if options.Shards < 1 {
		errs = append(errs, errors.New("give the number of tasks with --shards, 1 or more"))
	}
	for _, option := range options.Sbatch {
		errs = append(errs, slurm.CheckOption(option))
	}
	if err := errors.Join(errs...); err != nil {
		return nil, badInput(err)
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	shards, name := min(options.Shards, p.parts), slurm.JobName("beamsim-"+p.points[0].Name)
	// With --resume, a task that Slurm requeues picks up where it was stopped.
	run := fmt.Sprintf(`%s \
  --shard "$SLURM_ARRAY_TASK_ID/%d" --jobs "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" --resume --no-report`,
		slurm.Quote(program, "run", filepath.Join(dir, "scenario.toml"), "-o", dir), shards)
	if options.AllowExternal {
		run += " --allow-external"
	}
	return &submission{
		dir: dir, wait: options.Wait,
		array: slurm.Script(slices.Concat(
			[]string{"--job-name=" + name, fmt.Sprintf("--array=0-%d", shards-1), "--open-mode=append"},
			options.Sbatch), run),
		report: slurm.Script(slices.Concat(
			[]string{"--job-name=" + name + "-report", "--open-mode=append"},
			options.Sbatch), slurm.Quote(program, "report", dir)),
	}, nil
}

func (s *submission) path(name string) string { return filepath.Join(s.dir, "slurm", name) }

// Paths go on the command line, since a directive cannot hold every one of them.
func (s *submission) arrayArgs() []string {
	return []string{slurm.Output(s.path(""), "shard", "-%A-%a"), s.path(arrayScript)}
}

func (s *submission) reportArgs(array string) []string {
	// With afterok, one failed task would leave the report in the queue for ever.
	args := []string{slurm.Output(s.path(""), "report", "-%j"), "--dependency=afterany:" + array}
	if s.wait {
		args = append(args, "--wait")
	}
	return append(args, s.path(reportScript))
}

func (s *submission) submitArray(ctx context.Context, out io.Writer) (id string, err error) {
	if err := os.MkdirAll(s.path(""), 0o777); err != nil {
		return "", err
	}
	for name, script := range map[string]string{arrayScript: s.array, reportScript: s.report} {
		if err := os.WriteFile(s.path(name), []byte(script), 0o666); err != nil {
			return "", err
		}
	}
	return slurm.Submit(ctx, s.arrayArgs(), func(id string) { fmt.Fprintf(out, "array %s\n", id) })
}

// withdraw removes the scripts of a submission that was refused.
func (s *submission) withdraw() {
	for _, path := range []string{s.path(arrayScript), s.path(reportScript)} {
		_ = os.Remove(path) // the second try writes over one that stays
	}
}

using System.CommandLine;
using BenchmarkDotNet.Running;
using Ogive.Benchmarks;

// BenchmarkDotNet has flags of its own.
if (args is ["suites", .. var rest])
{
    // Its child processes inherit the environment, but not the arguments.
    if (rest is ["--device", var chosen, .. var others])
    {
        Environment.SetEnvironmentVariable(ResidentProblem.DeviceVariable, chosen);
        rest = others;
    }

    BenchmarkSwitcher.FromAssembly(typeof(Bench).Assembly).Run(rest);
    return 0;
}

var executable =
    new Option<string>("--ogive") { Description = "A published ogive to time. By default one is published.", Recursive = true };
var folder = new Option<string>("--data") { Description = "Keep the generated files here, and reuse them.", Recursive = true };
var device = new Option<string>("--device")
{
    Description = "The device that Ogive runs on.",
    DefaultValueFactory = _ => "cpu",
    Recursive = true
};
var withoutPeers = new Option<bool>("--without-peers") { Description = "Time Ogive alone.", Recursive = true };
var root = new RootCommand(
    "Ogive's benchmarks. 'suites' runs the BenchmarkDotNet suites.") { executable, folder, device, withoutPeers };

var workloads = Discover<Workload>();
var names = new Argument<string[]>("workloads") { Description = "Default: all." };
names.AcceptOnlyFromAmong([.. workloads.Select(workload => workload.Name)]);
var save = new Option<bool>("--save-baseline") { Description = "Record Ogive's throughput in benchmarks/baseline.json." };
Add(new Command("peers", "Time Ogive beside its peers.") { names, save }, (bench, parsed) =>
{
    var seconds = ComparisonTable.Print(bench, Chosen(parsed));
    if (parsed.GetValue(save))
        Baseline.Save(seconds);
});
var regressed = false;
Add(new Command("regressions", "Set Ogive's throughput against the baseline, and fail if it has fallen.") { names },
    (bench, parsed) => regressed = Baseline.HasRegressed(bench, Chosen(parsed)));
foreach (var study in Discover<Study>())
    Add(new Command(study.Name, study.Description), (bench, _) => study.Run(bench));
return root.Parse(args).Invoke() is not 0 and var failure ? failure : regressed ? 1 : 0;

IEnumerable<Workload> Chosen(ParseResult parsed) =>
    workloads.Where(workload => parsed.GetValue(names) is not { Length: > 0 } chosen || chosen.Contains(workload.Name));

void Add(Command command, Action<Bench, ParseResult> run)
{
    command.SetAction(parsed =>
    {
        using var bench = new Bench(parsed.GetValue(executable), parsed.GetValue(folder), parsed.GetRequiredValue(device),
            !parsed.GetValue(withoutPeers));
        run(bench, parsed);
    });
    root.Add(command);
}

static List<T> Discover<T>() => [.. typeof(T).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(T)) && !type.IsAbstract)
    .OrderBy(type => type.Name, StringComparer.Ordinal).Select(Activator.CreateInstance).OfType<T>()];

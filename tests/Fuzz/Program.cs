using Ingest.Fuzz;
using SharpFuzz;

// Targets are made late, as instrumented code may run only once the fuzzer has set up its memory.
var targets = new Dictionary<string, Lazy<FuzzTarget>>
{
    ["layout"] = new(() => new LayoutTarget(Samples.OfAllKinds())),
    ["state"] = new(() => new LayoutTarget(Samples.WithState())),
    ["expression"] = new(() => new ExpressionTarget()),
    ["interpreter"] = new(() => new DecoderTarget(includesCompiler: false)),
    ["compiler"] = new(() => new DecoderTarget(includesCompiler: true)),
    ["process"] = new(() => new ProcessTarget()),
    ["mavlink"] = new(() => new MavlinkTarget()),
    ["dbc"] = new(() => new DbcTarget()),
    ["blocks"] = new(() => new BlocksTarget()),
    ["pcapng"] = new(CaptureTarget.Pcapng),
    ["dlt"] = new(CaptureTarget.Dlt),
    ["input"] = new(() => new InputTarget()),
    ["payload"] = new(() => new PayloadTarget()),
};

switch (args)
{
    case ["prepare", var name, var folder] when targets.TryGetValue(name, out var target):
        Prepare(target.Value, folder);
        return 0;
    case ["fuzz", var name] when targets.TryGetValue(name, out var target):
        Fuzzer.OutOfProcess.Run(stream =>
        {
            using var input = new MemoryStream();
            stream.CopyTo(input);
            target.Value.Run(input.ToArray());
        });
        return 0;
    case ["replay", var name, .. var files] when targets.TryGetValue(name, out var target):
        return files.Aggregate(0, (status, file) => Passes(target.Value, file) ? status : 1);
    default:
        Console.Error.WriteLine(
            "Usage: prepare TARGET FOLDER | fuzz TARGET | replay TARGET FILE...\n"
                + $"Targets: {string.Join(", ", targets.Keys)}"
        );
        return 2;
}

static void Prepare(FuzzTarget target, string folder)
{
    var seeds = Directory.CreateDirectory(Path.Combine(folder, "seeds"));
    foreach (var (index, seed) in target.Seeds().Index())
    {
        File.WriteAllBytes(Path.Combine(seeds.FullName, $"{index:D3}"), seed);
    }

    File.WriteAllLines(
        Path.Combine(folder, "words"),
        target.Words.Select(word => $"\"{word.Replace(@"\", @"\\").Replace("\"", "\\\"")}\"")
    );
}

static bool Passes(FuzzTarget target, string file)
{
    try
    {
        target.Run(File.ReadAllBytes(file));
        return true;
    }
    catch (Exception finding)
    {
        Console.WriteLine($"{file}\n{finding}\n");
        return false;
    }
}

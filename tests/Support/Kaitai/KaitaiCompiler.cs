using System.Diagnostics;

namespace Ingest.TestSupport.Kaitai;

/// <summary>Kaitai Struct's own compiler, from npm. The first use installs it beside its script.</summary>
internal static class KaitaiCompiler
{
    private static readonly string Folder = Repository.PathOf("tests/Support/Kaitai");
    private static readonly Lazy<bool> Installed = new(Install);

    /// <summary>Give all the layouts in one call: starting the compiler takes longer than compiling.</summary>
    /// <exception cref="InvalidDataException">It refuses one of them.</exception>
    public static void Check(params IEnumerable<string> paths)
    {
        _ = Installed.Value;
        if (Run("node", ["compile.js", .. paths.Select(Path.GetFullPath)]) is { } refusals)
        {
            throw new InvalidDataException(refusals);
        }
    }

    private static bool Install() =>
        Directory.Exists(Path.Combine(Folder, "node_modules", "kaitai-struct-compiler"))
        || (
            Run("npm", ["install", "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts", "--silent"])
                is { } failure
                ? throw new InvalidOperationException($"npm could not install Kaitai's compiler in {Folder}: {failure}")
                : true
        );

    /// <summary>Null if the program succeeds, else what it wrote to standard error.</summary>
    private static string? Run(string program, IEnumerable<string> arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = Folder, RedirectStandardError = true }
        )!;
        var error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? null : error;
    }
}

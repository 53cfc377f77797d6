using System.Runtime.InteropServices;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C.Targets;

/// <summary>Which of a system's own headers are built in, and where the others lie.</summary>
internal static class SystemHeaders
{
    private const string Root = "/usr/include";

    private static readonly string[] BuiltIn =
    [
        "stdint.h",
        "stdbool.h",
        "stddef.h",
        "inttypes.h",
        "limits.h",
        "stdio.h",
        "stdlib.h",
        "string.h",
        "time.h",
        "windows.h",
        "cstdint",
        "cstddef",
        "array",
        "arduino.h",
    ];

    /// <summary>Whether the built-in types and macros stand in for this header.</summary>
    public static bool IsBuiltIn(string header) => BuiltIn.Contains(header, StringComparer.OrdinalIgnoreCase);

    /// <summary>Completes the include folders when the user has pointed at a system's own headers.</summary>
    public static IReadOnlyList<string> AddTo(IReadOnlyList<string> folders, string sourceFile, Abi abi)
    {
        // Debian and its kin keep the headers that depend on the processor, such as bits/utmp.h, in a folder of their
        // own.
        string[] triplets = abi switch
        {
            Abi.X64 => ["x86_64-linux-gnu"],
            Abi.I386 => ["i386-linux-gnu"],
            Abi.Arm => ["arm-linux-gnueabihf", "arm-linux-gnueabi"],
            Abi.Arm64 => ["aarch64-linux-gnu"],
            _ => [],
        };

        // Under another ABI, this machine's headers would give wrong sizes.
        var isNative = abi == (RuntimeInformation.OSArchitecture == Architecture.Arm64 ? Abi.Arm64 : Abi.X64);
        var isSystemHeader = Path.GetFullPath(sourceFile).StartsWith($"{Root}/", StringComparison.Ordinal);
        IEnumerable<string> roots = isNative && isSystemHeader ? [.. folders, Root] : folders;
        return [.. roots.SelectMany(WithProcessorFolders)];

        IEnumerable<string> WithProcessorFolders(string folder) =>
            triplets.Select(triplet => Path.Combine(folder, triplet)).Where(Directory.Exists).Append(folder);
    }
}

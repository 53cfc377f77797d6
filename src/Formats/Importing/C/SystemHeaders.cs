using System.Runtime.InteropServices;
using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C;

/// <summary>Completes the include folders when the user has pointed at a system's own headers.</summary>
internal static class SystemHeaders
{
    private const string Root = "/usr/include";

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
        string[] implied =
            isNative && Path.GetFullPath(sourceFile).StartsWith($"{Root}/", StringComparison.Ordinal) ? [Root] : [];
        return
        [
            .. folders
                .Concat(implied)
                .SelectMany(folder =>
                    triplets.Select(triplet => Path.Combine(folder, triplet)).Where(Directory.Exists).Append(folder)
                ),
        ];
    }
}

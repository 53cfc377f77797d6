namespace Ingest.Sinks.Embedded;

/// <summary>What a server has written about itself in <c>postmaster.pid</c>.</summary>
/// <param name="ProcessId">Zero if there is no such file.</param>
internal sealed record PidFile(int ProcessId, bool SaysReady)
{
    private const int StatusLine = 7;

    private static readonly PidFile Missing = new(ProcessId: 0, SaysReady: false);

    public static string PathIn(DataFolder folder) => Path.Combine(folder.Cluster, "postmaster.pid");

    public static PidFile Read(DataFolder folder)
    {
        var path = PathIn(folder);
        try
        {
            var lines = File.Exists(path) ? File.ReadAllLines(path) : [];
            var processId = int.TryParse(lines.FirstOrDefault(), out var number) ? number : 0;
            return new PidFile(processId, SaysReady: lines.ElementAtOrDefault(StatusLine)?.Trim() == "ready");
        }
        catch (FileNotFoundException)
        {
            return Missing;
        }
    }

    /// <summary>Whether the process still runs. On Linux, it must also still be an embedded server.</summary>
    public bool IsAlive()
    {
        if (ProcessId <= 0)
        {
            return false;
        }

        if (!OperatingSystem.IsLinux())
        {
            return Posix.Signal(ProcessId, signal: 0) == 0;
        }

        try
        {
            return File.ReadAllText($"/proc/{ProcessId}/cmdline").Contains(ServerPrograms.Marker);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}

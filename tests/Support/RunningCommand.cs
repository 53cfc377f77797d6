using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;

namespace Ingest.TestSupport;

/// <summary>A command that <see cref="CommandRunner"/> started. Only a process can be killed or frozen.</summary>
internal sealed class RunningCommand : IAsyncDisposable
{
    private const int KillSignal = 9;
    private const int TerminateSignal = 15;

    private static readonly (int Stop, int Continue) JobSignals = OperatingSystem.IsLinux() ? (19, 18) : (17, 19);

    private readonly Transcript _out = new();
    private readonly Transcript _error = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly Process? _process;
    private readonly Task<int> _exit;

    public RunningCommand(Func<TextWriter, TextWriter, CancellationToken, Task<int>> run) =>
        _exit = Task.Run(() => run(_out, _error, _stopping.Token));

    public RunningCommand(Process process, byte[] input)
    {
        _process = process;
        _exit = FollowAsync(process, input);
    }

    public string Out => _out.ToString();

    public string Error => _error.ToString();

    public bool HasExited => _exit.IsCompleted;

    public int ProcessId => _process?.Id ?? throw new InvalidOperationException("The command runs in this process.");

    /// <summary>Waits until standard error matches a regular expression.</summary>
    public async Task<Match> WaitForLogAsync(string pattern)
    {
        await WaitUntilAsync(() => Task.FromResult(Regex.IsMatch(Error, pattern)), $"'{pattern}' in the log");
        return Regex.Match(Error, pattern);
    }

    /// <summary>Where a worker serves its status page, health and metrics.</summary>
    public async Task<Uri> WaitForAddressAsync() => new((await WaitForLogAsync(@"http://[^\s""]+:\d+/")).Value);

    /// <summary>
    /// Waits for a condition, and fails with the command's log if it exits first or the time runs out.
    /// </summary>
    public Task WaitUntilAsync(Func<Task<bool>> condition, string what)
    {
        return Eventually.HoldsAsync(HoldsAsync, () => $"{what}. The log says:\n{Error}");

        async Task<bool> HoldsAsync()
        {
            var hadExited = HasExited;
            var holds = await condition();
            if (hadExited && !holds)
            {
                throw new InvalidOperationException($"Exit code {await _exit} came before {what}:\n{Error}");
            }

            return holds;
        }
    }

    public async Task<CommandResult> WaitForExitAsync()
    {
        try
        {
            return new CommandResult(await _exit.WaitAsync(Eventually.Deadline), Out, Error);
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"The command did not end. The log says:\n{Error}");
        }
    }

    /// <summary>Sends SIGTERM, or does the same in this process, and waits for the end.</summary>
    public Task<CommandResult> StopAsync()
    {
        if (_process is null)
        {
            _ = _stopping.CancelAsync();
        }
        else
        {
            Signal(TerminateSignal);
        }

        return WaitForExitAsync();
    }

    public Task<CommandResult> KillAsync()
    {
        Signal(KillSignal);
        return WaitForExitAsync();
    }

    public void Freeze() => Signal(JobSignals.Stop);

    public void Thaw() => Signal(JobSignals.Continue);

    public void Signal(int signal)
    {
        var id = ProcessId;
        if (!_process!.HasExited)
        {
            _ = SendSignal(id, signal);
        }
    }

    /// <summary>Asks first, so that the command stops an embedded server that it started.</summary>
    public async ValueTask DisposeAsync()
    {
        try
        {
            if (_process is not null)
            {
                Thaw();
            }

            await StopAsync();
        }
        finally
        {
            _process?.Kill(entireProcessTree: true);
        }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int processId, int signal);

    /// <summary>Pipes block a thread each, which would starve the pool when many commands run.</summary>
    private static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void Feed(Stream pipe, byte[] input)
    {
        try
        {
            using (pipe)
            {
                pipe.Write(input);
            }
        }
        catch (IOException)
        {
            // The command ended without reading it all.
        }
    }

    private async Task<int> FollowAsync(Process process, byte[] input)
    {
        await Task.WhenAll(
            OnOwnThread(() => Feed(process.StandardInput.BaseStream, input)),
            OnOwnThread(() => _out.CopyFrom(process.StandardOutput.BaseStream)),
            OnOwnThread(() => _error.CopyFrom(process.StandardError.BaseStream)),
            process.WaitForExitAsync()
        );
        return process.ExitCode;
    }

    /// <summary>Text that can be read while it is written.</summary>
    private sealed class Transcript : TextWriter
    {
        private readonly StringBuilder _text = new();

        public override Encoding Encoding => Encoding.UTF8;

        /// <summary>
        /// A <see cref="StreamReader"/> can hold text back while it waits to fill its caller's buffer.
        /// </summary>
        public void CopyFrom(Stream pipe)
        {
            var decoder = Encoding.GetDecoder();
            var bytes = new byte[4096];
            var chars = new char[Encoding.GetMaxCharCount(bytes.Length)];
            int byteCount;
            do
            {
                byteCount = pipe.Read(bytes);
                var charCount = decoder.GetChars(bytes.AsSpan(0, byteCount), chars, flush: byteCount == 0);
                Write(chars, 0, charCount);
            } while (byteCount > 0);
        }

        public override void Write(char value) => Write([value], 0, 1);

        public override void Write(string? value) => Write(value.AsSpan());

        public override void WriteLine(string? value) => Write($"{value}\n");

        public override void Write(char[] buffer, int index, int count) => Write(buffer.AsSpan(index, count));

        public override void Write(ReadOnlySpan<char> buffer)
        {
            lock (_text)
            {
                _text.Append(buffer);
            }
        }

        public override string ToString()
        {
            lock (_text)
            {
                return _text.ToString();
            }
        }
    }
}

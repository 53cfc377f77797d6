namespace Ingest.Pipeline;

/// <summary>
/// Framers and decoders read and compute for long stretches, so they get threads of their own and leave the pool to the
/// writers.
/// </summary>
internal static class Blocking
{
    /// <summary>The interpreter recurses as deeply as a record nests.</summary>
    private const int StackBytes = 16 << 20;

    public static Task OnThread(string name, Action work)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(Run, StackBytes) { Name = name, IsBackground = true }.Start();
        return done.Task;

        void Run()
        {
            try
            {
                work();
                done.SetResult();
            }
            catch (Exception failure)
            {
                done.SetException(failure);
            }
        }
    }

    /// <summary>Blocks until the task ends. Use it only on a thread from <see cref="OnThread"/>.</summary>
    public static void Await(this Task task) => task.GetAwaiter().GetResult();

    /// <inheritdoc cref="Await(Task)"/>
    public static T Await<T>(this Task<T> task) => task.GetAwaiter().GetResult();
}

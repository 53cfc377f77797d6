using System.Runtime.InteropServices;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Scheduling;

/// <summary>
/// Says which files to look at when. Scans and events add to it from their threads; the watcher takes from it.
/// </summary>
internal sealed class FileSchedule(TimeProvider time)
{
    /// <summary>Files beyond this many are left for a later scan to find.</summary>
    private const int MaxPending = 100_000;

    /// <summary>Timers round down to this, and would end a wait just before its time.</summary>
    private static readonly TimeSpan TimerStep = TimeSpan.FromMilliseconds(1);

    private readonly object _gate = new();
    private readonly long _origin = time.GetTimestamp();
    private readonly Dictionary<string, Slot> _pending = [];
    private readonly SortedSet<Slot> _waiting = new(Comparer<Slot>.Create(CompareByDueTime));

    /// <summary>By the hash of the path, as there may be millions.</summary>
    private readonly Dictionary<Guid, (Guid Version, int Scan)> _finished = [];

    private long _slotCount;
    private int _scan;
    private bool _isWoken;

    public TimeSpan Now => time.GetElapsedTime(_origin);

    /// <summary>Files that are due or being read, as opposed to those that wait for their quiet time.</summary>
    public int Backlog
    {
        get
        {
            lock (_gate)
            {
                var now = Now;
                return _pending.Count - _waiting.Count + _waiting.TakeWhile(slot => slot.DueAt <= now).Count();
            }
        }
    }

    public bool HasDue
    {
        get
        {
            lock (_gate)
            {
                return _waiting.Min?.DueAt <= Now;
            }
        }
    }

    /// <summary>Notes a file as a scan saw it, or with no version, as an event told of it.</summary>
    /// <param name="wasRenamedIn">
    /// It had a temporary name until now, which is how writers say that a file is complete.
    /// </param>
    /// <returns>False if there is no room for it now.</returns>
    public bool Notice(string path, Guid? version, bool wasRenamedIn = false)
    {
        var key = KeyOf(path);
        lock (_gate)
        {
            if (_finished.TryGetValue(key, out var finished) && finished.Version == version)
            {
                _finished[key] = (finished.Version, _scan);
                return true;
            }

            if (!_pending.TryGetValue(path, out var slot))
            {
                if (_pending.Count >= MaxPending)
                {
                    return false;
                }

                slot = new Slot(new PendingFile(path), _slotCount++);
                _pending[path] = slot;
                _finished.Remove(key);
            }
            else if (version is not null && (version == slot.Version || slot.IsNoticed))
            {
                return true;
            }

            slot.Version = version ?? slot.Version;
            slot.WasRenamedIn = wasRenamedIn;
            if (!slot.IsNoticed)
            {
                slot.IsNoticed = true;
                Place(slot, Now);
            }

            return true;
        }
    }

    /// <summary>Forgets finished files that the scan which has just ended did not see.</summary>
    public void EndScan()
    {
        lock (_gate)
        {
            foreach (var (key, finished) in _finished)
            {
                if (finished.Scan != _scan)
                {
                    _finished.Remove(key);
                }
            }

            _scan++;
        }
    }

    /// <summary>
    /// Waits until files are due, or for <see cref="Wake"/>. Each must be given back by <see cref="Postpone"/>,
    /// <see cref="Finish"/> or <see cref="Forget"/>.
    /// </summary>
    public List<DueFile> Take(int maxCount, TimeSpan maxWait)
    {
        lock (_gate)
        {
            WaitUntilDue(maxWait);
            List<DueFile> taken = [];
            var now = Now;
            while (taken.Count < maxCount && _waiting.Min is { } slot && slot.DueAt <= now)
            {
                _waiting.Remove(slot);
                taken.Add(new DueFile(slot.File, slot.WasRenamedIn));
                slot.IsTaken = true;
                slot.IsNoticed = false;
                slot.WasRenamedIn = false;
            }

            return taken;
        }
    }

    public void Wake()
    {
        lock (_gate)
        {
            _isWoken = true;
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>
    /// Makes the file due at a time, or as soon as it changes, but in any case leaves it alone for
    /// <paramref name="rest"/>.
    /// </summary>
    public void Postpone(PendingFile file, TimeSpan dueAt, TimeSpan rest = default)
    {
        lock (_gate)
        {
            var slot = _pending[file.Path];
            slot.IsTaken = false;
            slot.Version = file.Status.Version;
            slot.RestsUntil = Now + rest;
            Place(slot, slot.IsNoticed ? Now : dueAt);
        }
    }

    /// <summary>Leaves the file alone while it has its present version.</summary>
    public void Finish(PendingFile file) => Remove(file, file.Status.Version);

    /// <summary>For a file that is gone.</summary>
    public void Forget(PendingFile file) => Remove(file, version: null);

    private static Guid KeyOf(string path) => ContentHasher.HashOf(MemoryMarshal.AsBytes(path.AsSpan()));

    private static int CompareByDueTime(Slot left, Slot right) =>
        (left.DueAt, left.Number).CompareTo((right.DueAt, right.Number));

    private void Remove(PendingFile file, Guid? version)
    {
        lock (_gate)
        {
            var slot = _pending[file.Path];
            slot.IsTaken = false;
            if (slot.IsNoticed)
            {
                Place(slot, Now);
                return;
            }

            _pending.Remove(file.Path);
            if (version is not null)
            {
                _finished[KeyOf(file.Path)] = (version.Value, _scan);
            }
        }
    }

    /// <summary>Call it under the lock. It may return early.</summary>
    private void WaitUntilDue(TimeSpan maxWait)
    {
        var untilDue = _waiting.Min?.DueAt - Now;
        var wait = untilDue < maxWait ? untilDue.Value : maxWait;
        if (wait > TimeSpan.Zero && !_isWoken)
        {
            using var timer = time.CreateTimer(_ => Wake(), state: null, wait + TimerStep, Timeout.InfiniteTimeSpan);
            Monitor.Wait(_gate);
        }

        _isWoken = false;
    }

    private void Place(Slot slot, TimeSpan dueAt)
    {
        if (!slot.IsTaken)
        {
            _waiting.Remove(slot);
            slot.DueAt = dueAt > slot.RestsUntil ? dueAt : slot.RestsUntil;
            _waiting.Add(slot);
            Monitor.Pulse(_gate);
        }
    }

    private sealed class Slot(PendingFile file, long number)
    {
        public PendingFile File => file;

        public long Number => number;

        public TimeSpan DueAt { get; set; }

        public TimeSpan RestsUntil { get; set; }

        public Guid? Version { get; set; }

        public bool IsTaken { get; set; }

        /// <summary>It may have changed since it was last taken.</summary>
        public bool IsNoticed { get; set; }

        public bool WasRenamedIn { get; set; }
    }
}

using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Inputs.Recognising;

/// <param name="Size">Null if the data gives it.</param>
internal sealed record LeadingField(Field Field, int Offset, int? Size);

/// <summary>A layout's first plain fields, for as long as their offsets are the same in every file.</summary>
internal sealed class LeadingFields
{
    private const int MaxFields = 256;

    private readonly List<LeadingField> _all = [];
    private readonly Field _recordField;

    public LeadingFields(RecordStream records)
    {
        _recordField = records.Field;
        Collect(records.Kind == StreamKind.Declared ? records.Top.Sequence : [records.Field], offset: 0, depth: 0);
    }

    public IReadOnlyList<LeadingField> All => _all;

    /// <summary>Where the first record starts, if that is the same in every file.</summary>
    public int? HeaderBytes { get; private set; }

    /// <summary>Adds fields in order, until the offset of the next depends on the data.</summary>
    private void Collect(IEnumerable<Field> fields, int offset, int depth)
    {
        foreach (var field in fields)
        {
            if (field == _recordField)
            {
                HeaderBytes = offset;
            }

            var isPastLimits = _all.Count + depth >= MaxFields || offset > Recogniser.SampleBytes;
            if (field.If is not null || isPastLimits)
            {
                return;
            }

            var size = (int?)new StaticSizes().After(field.Reading!, default)?.Bytes;
            if (field.Reading is UserReading { Type.Intrinsic: Intrinsic.None, Window: null or { Process: null } } user)
            {
                Collect(user.Type.Sequence, offset, depth + 1);
            }
            else
            {
                _all.Add(new LeadingField(field, offset, size));
            }

            if (size is null || field.Reading is BitsReading || new StaticSizes().After(field, default) is not { } end)
            {
                return;
            }

            offset += (int)Math.Min(end.Bytes, Recogniser.SampleBytes + 1);
        }
    }
}

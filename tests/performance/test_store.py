from shaftline.performance.learning import learn
from shaftline.performance.store import save_model, stored_model
from shaftline.settings.root import Settings
from tests.performance.test_unseen_swell import a_year
from tests.support.service import new_journal


def test_a_model_with_another_versions_terms_is_not_used(tmp_path):
    model = learn(a_year(1))
    *others, last = model.relations
    fewer = last.model_copy(update={"names": last.names[1:], "coefficients": last.coefficients[1:]})
    with new_journal(
        Settings.model_validate({"ship": {"name": "A"}}, context={"folder": tmp_path})
    ) as journal:
        save_model(journal, model)
        assert stored_model(journal) == model
        save_model(journal, model.model_copy(update={"relations": [*others, fewer]}))
        assert stored_model(journal) is None
